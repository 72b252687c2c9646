// Builds dist/: the library file by file, and the command and the pages as bundles.
import { execFileSync } from 'node:child_process'
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { build } from 'esbuild'
import { buildPages } from './build-pages.js'

rmSync('dist', { recursive: true, force: true })

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
// Checking the types takes most of the compiler's time, and is left to `npm run typecheck`.
execFileSync(process.execPath, [tsc, '--project', 'tsconfig.build.json', '--noCheck'], { stdio: 'inherit' })

const common = { bundle: true, format: 'esm', metafile: true, legalComments: 'none', logLevel: 'warning' }
const forNode = {
  ...common,
  outdir: 'dist/bin',
  platform: 'node',
  target: 'node20',
  // Half as much text to parse at each start. Names stay, for the sake of stack traces.
  minifyWhitespace: true,
  lineLimit: 200,
  mainFields: ['module', 'main'],
  // The CommonJS packages in the bundle call `require` for Node's own modules.
  banner: {
    js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
  },
}
const bundles = await Promise.all([
  // Loading a few files in place of a thousand is most of what makes the server start quickly.
  build({
    ...forNode,
    entryPoints: { walletgate: 'src/cli/main.ts' },
    splitting: true,
    external: ['better-sqlite3', 'pg', './oidc-provider.js'],
    alias: { 'oidc-provider': './oidc-provider.js' },
  }),
  // It goes by the names of its classes, and keeping names would slow the rest.
  build({ ...forNode, entryPoints: { 'oidc-provider': 'oidc-provider' }, keepNames: true }),
  buildPages(common),
])
chmodSync('dist/bin/walletgate.js', 0o755)

const inputs = bundles.flat().flatMap(({ metafile }) => Object.keys(metafile.inputs))
const folders = new Set(inputs.map((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0]))
const notices = [...folders]
  .filter((folder) => folder && existsSync(folder))
  .sort()
  .map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'))
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry))
    return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8').trim() : ''}\n`
  })
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices.join(`\n${'-'.repeat(80)}\n\n`))
