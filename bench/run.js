// npm run bench -- [part…] [--chart]
import { execFileSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { cpus } from 'node:os'
import { parseArgs } from 'node:util'
import { admin } from './admin.js'
import { chart } from './chart.js'
import { embedded, http } from './http.js'
import { library } from './library.js'
import { protocols } from './protocols.js'
import { checks, signIns } from './ratios.js'
import { release } from './release.js'
import { soak } from './soak.js'
import { postgres, scale } from './stores.js'
import { trips } from './trips.js'

const PARTS = {
  library,
  http,
  embedded,
  protocols,
  release,
  postgres,
  scale,
  // These need the tests' tools, which the other parts do without.
  'roles-users': async () => (await import('./roles/command.js')).manyUsers(),
  'roles-conditions': async () => (await import('./roles/command.js')).manyConditions(),
  'roles-limited': async () => (await import('./roles/limited.js')).limitedProvider(),
  'roles-server': async () => (await import('./roles/server.js')).inServer(),
  admin,
  soak,
  'sign-ins': signIns,
  checks,
  trips,
}
const GROUPS = { roles: ['roles-users', 'roles-conditions', 'trips', 'roles-limited'] }
const { values, positionals } = parseArgs({ options: { chart: { type: 'boolean' } }, allowPositionals: true })
const names = positionals.length > 0 ? positionals.flatMap((name) => GROUPS[name] ?? name) : Object.keys(PARTS)
if (!names.every((name) => name in PARTS))
  throw new Error(`The parts are ${Object.keys({ ...PARTS, ...GROUPS }).join(', ')}.`)
if (values.chart && !(names.includes('library') && names.includes('http')))
  throw new Error('The chart needs library and http.')
if (process.platform !== 'linux' || cpus().length < 2) throw new Error('The benchmark needs Linux and two cores.')

// This process is the client. The servers get core 0.
execFileSync('taskset', ['-acp', '1', String(process.pid)])
process.on('SIGINT', () => process.exit(130))
console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}`)

const results = {}
for (const name of names) Object.assign(results, await PARTS[name]())

if (values.chart) {
  const servers = ([ours, betterAuth, express]) => ({ Walletgate: ours, 'better-auth': betterAuth, Express: express })
  const [Walletgate, siwe, viem] = results.verify.map((microseconds) => 1e6 / microseconds)
  const groups = [
    ['Messages parsed and verified a second', { Walletgate, siwe, viem }],
    ['Sign-ins a second', servers(results.signInRates)],
    ['Session checks a second', servers(results.checkRates)],
  ]
  writeFileSync('docs/performance.svg', chart(groups))
}
