// An operator's work at size, on both stores: imports beside sign-ins, then each of the console's lists at a million users.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import Database from 'better-sqlite3'
import { openConnection } from './connection.js'
import { prepareWallets, signIn } from './load.js'
import { startCluster } from './postgres.js'
import { check, median, table } from './report.js'
import { createDatabase, folder, runCommand, startServer, WALLETGATE } from './servers.js'
import { addressOf } from './wallets.js'

const IMPORTS = [100_000, 400_000, 500_000]

const LISTS = {
  'The overview': '/stats',
  'Users, newest first': '/users?order=newest',
  'Users by the start of an address': `/users?q=${addressOf(7).slice(0, 6)}`,
  'Users by the start of a name': '/users?q=member%2099',
  'A search that matches everyone': '/users?q=0x',
  'Users with a role': '/users?role=member&order=newest',
  "A user's sessions": `/sessions?user=${addressOf(7)}&live=true`,
  'Live sessions': '/sessions?live=true',
  'The audit trail': '/audit?order=newest',
  "A user's sign-ins": `/audit?user=${addressOf(7)}&event=sign_in`,
  'A rare event': '/audit?event=users_imported&order=newest',
  'Failed deliveries': '/deliveries?status=failed',
}

// A sign-in for each user, with its delivered webhook.
const HISTORY = `
  insert into walletgate_sessions (id, "tokenHash", "userId", account, address, "chainId", method, "isUserCreated", "createdAt")
    select "userId", "userId", "userId", account, address, 1, 'key', 0, "createdAt" from walletgate_accounts;
  insert into walletgate_audit (at, event, "userId", account) select "createdAt", 'sign_in', "userId", account from walletgate_accounts;
  insert into walletgate_outbox (receiver, "auditId", payload, "createdAt", tries, "deliveredAt")
    select 'webhook', id, '{}', at, 1, at from walletgate_audit`

async function time(work) {
  const startedAt = performance.now()
  await work()
  return performance.now() - startedAt
}

/** Seconds for the import, and for the slowest sign-in meanwhile. */
async function importBesideSignIns(server, url, from, count) {
  const path = join(folder, 'members.csv')
  const rows = Array.from({ length: count }, (_, index) => `${addressOf(from + index)},Member ${from + index}`)
  writeFileSync(path, `address,name\n${rows.join('\n')}`)
  const connection = await openConnection(server.ports[0])
  let [importMs, slowestMs] = [0, 0]
  const importing = time(() => runCommand(WALLETGATE, url, 'users', 'import', path, '--role', 'member')).then((ms) => {
    importMs = ms
  })
  while (importMs === 0) {
    slowestMs = Math.max(slowestMs, await time(() => signIn(server, connection)))
    await Promise.race([importing, setTimeout(100)])
  }
  connection.close()
  return [importMs / 1000, slowestMs / 1000]
}

async function measure(url, addHistory) {
  const server = await startServer(WALLETGATE, url, '0,1')
  const results = []
  for (const [index, count] of IMPORTS.entries())
    results.push(...(await importBesideSignIns(server, url, index * 1e6, count)))
  addHistory()
  const { key } = JSON.parse(await runCommand(WALLETGATE, url, 'admin-keys', 'create', 'bench', '--json'))
  async function ask(path, method) {
    const init = { method, headers: { authorization: `Bearer ${key}`, connection: 'close' } }
    const response = await fetch(`http://127.0.0.1:${server.ports[0]}/auth/admin${path}`, init)
    check(response.ok, `${path} ${await response.text()}`)
  }
  for (const path of Object.values(LISTS)) {
    const times = []
    for (let round = 0; round < 9; round++) times.push(await time(() => ask(path)))
    results.push(median(times))
  }
  results.push(await time(() => ask(`/users/${addressOf(7)}?erase=true`, 'DELETE')))
  await server.stop()
  return results
}

export async function admin() {
  prepareWallets(5000)
  const path = await createDatabase(WALLETGATE, 'admin')
  const sqlite = await measure(path, () => new Database(path).exec(`pragma cache_size = -500000; ${HISTORY}`).close())
  const cluster = await startCluster()
  const url = cluster.createDatabase('admin')
  const postgres = await measure(url, () => cluster.runSql(url, `${HISTORY}; analyze`))
  await cluster.stop()
  const names = [
    ...IMPORTS.flatMap((count) => [
      `Import of ${count.toLocaleString('en')} rows, s`,
      'The slowest sign-in meanwhile, s',
    ]),
    ...[...Object.keys(LISTS), 'An erasure'].map((name) => `${name}, ms`),
  ]
  table(
    'Operators',
    ['', 'SQLite', 'PostgreSQL'],
    names.map((name, index) => [name, sqlite[index], postgres[index]]),
  )
}
