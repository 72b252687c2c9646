// `roles sync` in a small heap, on anvil with Multicall3. Each is the first sync, which also writes an event for each role gained.
import { readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { startAnvil } from '../gate.js'
import { startCluster } from '../postgres.js'
import { check, table } from '../report.js'
import { createDatabase, folder, runCommand, WALLETGATE } from '../servers.js'
import {
  addMulticall,
  addressesUpTo,
  checkMembers,
  countCalls,
  deployToken,
  importUsers,
  sizeOf,
  withRules,
} from './chain.js'

const HEAP_MB = 256
const ONE_HOLDER_IN = 5
const CONDITIONS_IN_A_ROLE = 10
const STORES = process.env.SYNC_STORE ? [process.env.SYNC_STORE] : ['SQLite', 'PostgreSQL']

async function timeSync(kind, url, users) {
  const PEAK_FILE = join(folder, 'peak')
  const NODE_OPTIONS = `--max-old-space-size=${HEAP_MB} --import="${resolve('bench/peers/peak.js')}"`
  const measured = { ...kind, env: { ...kind.env, NODE_OPTIONS, PEAK_FILE } }
  const [callsBefore, startedAt] = [countCalls(), performance.now()]
  const output = await runCommand(measured, url, 'roles', 'sync', '--json')
  const seconds = (performance.now() - startedAt) / 1000
  const sync = JSON.parse(output)
  check(sync.users === users && sync.unanswered === 0, output)
  return [seconds, countCalls() - callsBefore, Number(readFileSync(PEAK_FILE, 'utf8'))]
}

async function measure(title, kind, users, checkRoles) {
  const rows = []
  for (const store of STORES) {
    if (!['SQLite', 'PostgreSQL'].includes(store)) throw new Error('SYNC_STORE must be SQLite or PostgreSQL.')
    const cluster = store === 'PostgreSQL' ? await startCluster() : undefined
    const url = cluster?.createDatabase('roles') ?? (await createDatabase(WALLETGATE))
    await importUsers(url, users)
    rows.push([store, users.length, ...(await timeSync(kind, url, users.length))])
    await checkRoles(url)
    await cluster?.stop()
  }
  table(`${title}, in a heap of ${HEAP_MB} MB`, ['', 'Users', 'Seconds', 'Calls', 'Peak memory, MB'], rows)
}

export async function manyUsers() {
  const users = addressesUpTo(sizeOf('SYNC_USERS', 1_000_000))
  const holders = users.filter((_, index) => index % ONE_HOLDER_IN === 0)
  const anvil = await startAnvil({ isLogged: true })
  await addMulticall(anvil)
  const token = `eip155:1/erc721:${await deployToken(anvil, 'Pass', holders)}`
  const kind = withRules({ roles: { holder: { token } } }, anvil.url)
  await measure('A role sync with one ERC-721 rule', kind, users, (url) => checkMembers(kind, url, 'holder', holders))
  await anvil.stop()
}

/** Each condition is another id of an ERC-1155. A user holds one id, so hardly a read can be left out. */
export async function manyConditions() {
  const users = addressesUpTo(sizeOf('SYNC_CONDITION_USERS', 500))
  const conditions = sizeOf('SYNC_CONDITIONS', 2000)
  const ids = users.map((_, index) => (index * 7) % conditions)
  const roleOf = (id) => `set${Math.floor(id / CONDITIONS_IN_A_ROLE)}`
  const anvil = await startAnvil({ isLogged: true })
  await addMulticall(anvil)
  const badges = await deployToken(anvil, 'Badges', users, ids)
  const roles = {}
  for (let id = 0; id < conditions; id++) {
    roles[roleOf(id)] ??= { any: [] }
    roles[roleOf(id)].any.push({ token: `eip155:1/erc1155:${badges}/${id}` })
  }
  const kind = withRules({ roles }, anvil.url)

  async function checkRoles(url) {
    const listed = JSON.parse(await runCommand(kind, url, 'users', 'list', '--json'))
    const found = new Map(listed.map(({ accounts, currentRoles }) => [accounts[0].address.toLowerCase(), currentRoles]))
    const wrong = users.filter((address, index) => String(found.get(address)) !== roleOf(ids[index]))
    check(wrong.length === 0, `${wrong.length} users have the wrong roles`)
  }
  await measure(`A role sync with ${conditions.toLocaleString('en')} conditions`, kind, users, checkRoles)
  await anvil.stop()
}
