// Lets `npm start` and `npm test` work in a fresh clone: installs and builds whatever is missing or out of date.
// Each argument is a folder with a package.json of its own, such as an example, to install as well.
// `--tools` adds what the tests and the linter need.
import { execSync } from 'node:child_process'
import { cpSync, existsSync, readdirSync, rmSync, statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'

const { values, positionals } = parseArgs({ options: { tools: { type: 'boolean' } }, allowPositionals: true })
const root = fileURLToPath(new URL('..', import.meta.url))
const changedAt = (...path) => statSync(join(...path), { throwIfNoEntry: false })?.mtimeMs ?? 0
// npm hands its settings down to scripts, and this one belongs to the root alone.
const { npm_config_workspaces: _, ...env } = process.env
const run = (command, cwd) => execSync(command, { cwd, env, stdio: 'inherit' })
// The build writes the notices last.
const builtAt = (folder) => changedAt(folder, 'dist/THIRD-PARTY-NOTICES.txt')

function install(folder, isForced = false, flags = '') {
  // npm writes its own copy of the lock file a moment before or after the real one.
  const isCurrent = changedAt(folder, 'node_modules/.package-lock.json') + 5000 > changedAt(folder, 'package-lock.json')
  if (isForced || !isCurrent) run(`npm ci --include=dev --prefer-offline --loglevel=error ${flags}`, folder)
}

const canBuild = existsSync(join(root, 'node_modules/esbuild'))
// As `prepare`, this runs at the end of an install, and must not start another.
if (process.env.npm_lifecycle_event === 'prepare') {
  if (!canBuild) process.exit()
} else if (values.tools) {
  install(root, !existsSync(join(root, 'node_modules/vitest')), '--workspaces --include-workspace-root')
} else {
  install(root, !canBuild && !builtAt(root))
}

const sources = ['src', 'web', 'scripts']
  .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((path) => join(folder, path)))
  .filter((path) => /\.\w+$/.test(path) && !path.includes('.test.'))
if ([...sources, 'package.json'].some((path) => changedAt(root, path) > builtAt(root)))
  run('node scripts/build.js', root)

for (const folder of positionals.map((path) => resolve(path))) {
  install(folder)
  const copy = join(folder, 'node_modules/walletgate')
  if (existsSync(copy) && builtAt(copy) < builtAt(root)) {
    rmSync(join(copy, 'dist'), { recursive: true, force: true })
    for (const path of ['dist', 'package.json']) cpSync(join(root, path), join(copy, path), { recursive: true })
  }
}
