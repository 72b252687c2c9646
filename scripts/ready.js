// Lets `npm start` and `npm test` work in a fresh clone: installs and builds whatever is missing or out of date.
import { execSync } from 'node:child_process'
import { readdirSync, statSync } from 'node:fs'

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0
const run = (command) => execSync(command, { stdio: 'inherit' })

// npm writes its own copy of the lock file a moment before or after the real one.
const isInstalled = changedAt('node_modules/.package-lock.json') + 5000 > changedAt('package-lock.json')
if (!isInstalled || !changedAt('node_modules/esbuild')) run('npm ci --include=dev')

const sources = ['src', 'web', 'scripts']
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((path) => `${folder}/${path}`))
  .filter((path) => !path.includes('.test.'))
// The build writes the notices last.
const builtAt = changedAt('dist/THIRD-PARTY-NOTICES.txt')
if ([...sources, 'package.json'].some((path) => changedAt(path) > builtAt)) run('npm run build')
