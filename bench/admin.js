// An operator's work at size, on both stores: two imports beside sign-ins, then each of the console's lists.
import Database from 'better-sqlite3'
import { measureImports, openAdminApi, ROWS } from './imports.js'
import { startCluster } from './postgres.js'
import { check, median, table, time } from './report.js'
import { createDatabase, startServer, WALLETGATE } from './servers.js'
import { addressOf } from './wallets.js'

const USERS = 2 * ROWS
const ADDRESS = addressOf(USERS - 7)

// Those that end in an empty page are the slowest of their kind, since they look at everyone.
const LISTS = {
  'The overview': '/stats',
  'Users, newest first': '/users?order=newest',
  'Users by the start of an address': `/users?q=${ADDRESS.slice(0, 6)}`,
  'Users by a shortened address': `/users?q=${ADDRESS.slice(0, 6)}…${ADDRESS.slice(-4)}`,
  'Users by the end of an address': `/users?q=${ADDRESS.slice(-6)}`,
  'Users by a common word of a name': '/users?q=member',
  'Users by a rare word of a name': `/users?q=n${USERS - 1}`,
  'Users by an email': `/users?q=m${USERS - 7}@club.example`,
  'Users by a username that nobody has': '/users?q=wrj8ihp1zxsfc0hf',
  'A search that matches everyone': '/users?q=0x',
  'Users with a role': '/users?hasRole=member&order=newest',
  'Banned users, of whom there are none': '/users?disabled=true',
  'The count of a role that everyone has': '/user-count?hasRole=member',
  "A user's sessions": `/sessions?user=${ADDRESS}&live=true`,
  'Live sessions': '/sessions?live=true',
  'The audit trail': '/audit?order=newest',
  "A user's sign-ins": `/audit?user=${ADDRESS}&event=sign_in`,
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

async function measure(url, addHistory) {
  const server = await startServer(WALLETGATE, url, '0,1')
  const ask = await openAdminApi(server)
  const results = await measureImports(server, ask)
  addHistory()
  for (const [name, path] of Object.entries(LISTS)) {
    const { users } = await ask(path)
    if (path.startsWith('/users?')) check(users.length > 0 !== /nobody|none/.test(name), name)
    const times = []
    for (let round = 0; round < 3; round++) times.push(await time(() => ask(path)))
    results[`${name}, ms`] = median(times)
  }
  results['An erasure, ms'] = await time(() => ask(`/users/${ADDRESS}?erase=true`, 'DELETE'))
  await server.stop()
  return results
}

export async function admin() {
  const path = await createDatabase(WALLETGATE, 'admin')
  const sqlite = await measure(path, () => new Database(path).exec(`pragma cache_size = -500000; ${HISTORY}`).close())
  const cluster = await startCluster()
  const url = cluster.createDatabase('admin')
  const postgres = await measure(url, () => cluster.runSql(url, `${HISTORY}; analyze`))
  await cluster.stop()
  table(
    `Operators, at ${USERS.toLocaleString('en')} users`,
    ['', 'SQLite', 'PostgreSQL'],
    Object.keys(sqlite).map((name) => [name, sqlite[name], postgres[name]]),
  )
}
