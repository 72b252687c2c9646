import { hash, randomUUID } from 'node:crypto'
import Database from 'better-sqlite3'
import { compare } from './http.js'
import { startCluster } from './postgres.js'
import { ratio, table } from './report.js'
import { BETTER_AUTH, createDatabase, runCommand, startHelper, startServer, WALLETGATE } from './servers.js'
import { addressOf, newWallet, signedMessage } from './wallets.js'

const HEAD = ['Sign-ins a second', 'p99, ms', 'Checks a second', 'p99, ms']
const rowsOf = (names, { signIns, checks }) =>
  names.map((name, i) => [name, signIns[i].rate, signIns[i].p99, checks[i].rate, checks[i].p99])
const ratioRow = (ours, other) => ['Ratio', ...HEAD.map((_, i) => ratio(ours[i + 1], other[i + 1]))]

export async function postgres() {
  const cluster = await startCluster()
  const relay = await startHelper('delay', { TARGET_PORT: cluster.port, DELAY_MS: 2 })
  const servers = []
  for (const [index, kind] of [WALLETGATE, BETTER_AUTH].entries()) {
    const url = cluster.createDatabase(`bench${index}`)
    await runCommand(kind, url, 'migrate')
    servers.push(await startServer(kind, url.replace(`:${cluster.port}`, `:${relay.port}`)))
  }
  const rows = rowsOf(['Walletgate', 'better-auth'], await compare(servers))
  for (const running of [...servers, relay, cluster]) await running.stop()
  table('PostgreSQL, 2 ms away', ['', ...HEAD], [...rows, ratioRow(...rows)])
}

const tokenOf = (index) => `${index}.`.padEnd(280, 'x')

/** Rows as that many sign-ins by different users would have left them, written directly because it is quicker. */
function seed(path, count, lastUsedAt) {
  const db = new Database(path)
  db.pragma('cache_size = -1000000')
  const { message, signature } = signedMessage(newWallet(), 'a'.repeat(32))
  const inserts = [
    'walletgate_users (id, createdAt) values (:id, :at)',
    'walletgate_accounts (userId, position, account, address, createdAt) values (:id, 0, :account, :address, :at)',
    `walletgate_sessions (id, tokenHash, userId, account, address, chainId, method, isUserCreated, createdAt, expiresAt, lastUsedAt)
     values (:id, :tokenHash, :id, :account, :address, 1, 'key', 0, :at, :at + 604800000, :lastUsedAt)`,
    "walletgate_audit (at, event, userId, account, sessionId, message, signature) values (:at, 'sign_in', :id, :account, :id, :message, :signature)",
  ].map((rest) => db.prepare(`insert into ${rest}`))
  db.transaction(() => {
    for (let index = 0, at = Date.now() - count; index < count; index++, at++) {
      const id = at.toString(16).padStart(12, '0').replace(/^.{8}/, '$&-') + randomUUID().slice(13)
      const address = addressOf(index)
      const row = {
        id,
        at,
        lastUsedAt,
        address,
        account: `eip155:0:${address}`,
        tokenHash: hash('sha256', tokenOf(index)),
        message,
        signature,
      }
      for (const insert of inserts) insert.run(row)
    }
  })()
  db.close()
}

/** A server with that many sessions, any of which a check may pick. */
export async function startSeeded(count, lastUsedAt) {
  const path = await createDatabase(WALLETGATE)
  seed(path, count, lastUsedAt)
  const sessionAt = (index) => ({ cookie: `walletgate.session=${tokenOf(index)}`, address: addressOf(index) })
  const pickSession = () => sessionAt(Math.floor(Math.random() * count))
  return { ...(await startServer(WALLETGATE, path)), sessionAt, pickSession }
}

export async function scale() {
  const counts = [100_000, 1_000_000]
  const servers = []
  for (const count of counts) servers.push(await startSeeded(count, null))
  const rows = rowsOf(counts, await compare(servers))
  for (const server of servers) await server.stop()
  table('SQLite by size', ['Stored sessions', ...HEAD], [...rows, ratioRow(rows[1], rows[0])])
}
