// The same load on PostgreSQL, and on large SQLite databases.
import { execFileSync } from 'node:child_process'
import { hash, randomUUID } from 'node:crypto'
import { chmodSync, chownSync, existsSync, mkdirSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import Database from 'better-sqlite3'
import { compare } from './http.js'
import { ratio, table } from './report.js'
import { createDatabase, folder, freePort, launch, startServer, WALLETGATE, waitUntil } from './servers.js'
import { newWallet, signedMessage } from './wallets.js'

const HEAD = ['Sign-ins a second', 'p99, ms', 'Checks a second', 'p99, ms']
const rowsOf = (names, { signIns, checks }) =>
  names.map((name, i) => [name, signIns[i].rate, signIns[i].p99, checks[i].rate, checks[i].p99])

export async function postgres() {
  const root = '/usr/lib/postgresql'
  if (!existsSync(root)) return console.log('\nSkipping PostgreSQL: apt-get install postgresql')
  const [bin, data, port] = [join(root, readdirSync(root).at(-1), 'bin'), join(folder, 'postgres'), await freePort()]
  mkdirSync(data)
  // PostgreSQL will not run as root.
  const [uid, gid] =
    process.getuid() === 0 ? ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'postgres']))) : []
  if (uid) {
    chmodSync(folder, 0o755)
    chownSync(data, uid, gid)
  }
  execFileSync(join(bin, 'initdb'), ['-D', data, '-U', 'bench', '-A', 'trust', '--no-sync'], { uid, gid, cwd: data })
  const cluster = launch('0,1', [join(bin, 'postgres'), '-D', data, '-p', port, '-h', '127.0.0.1', '-k', ''], {
    uid,
    gid,
  })
  const urlOf = (name) => `postgres://bench@127.0.0.1:${port}/${name}`
  const create = (name) =>
    execFileSync(join(bin, 'psql'), [urlOf('postgres'), '-c', `create database ${name}`], { stdio: 'ignore' })
  await waitUntil(async () => create('one') ?? true)
  create('two')

  const replicas = []
  for (const name of ['one', 'two', 'two']) replicas.push(await startServer(WALLETGATE, urlOf(name), '0,1'))
  const results = await compare([replicas[0], { ...replicas[1], ports: [...replicas[1].ports, ...replicas[2].ports] }])
  for (const running of [...replicas, cluster]) await running.stop()
  table('PostgreSQL', ['Replicas', ...HEAD], rowsOf([1, 2], results))
}

const tokenOf = (index) => `${index}.`.padEnd(280, 'x')
const addressOf = (index) => `0x${hash('sha1', String(index))}`

/** Rows as that many sign-ins by different users would have left them, written directly because it is quicker. */
function seed(path, count) {
  const db = new Database(path)
  db.pragma('cache_size = -1000000')
  const { message, signature } = signedMessage(newWallet(), 'a'.repeat(32))
  const inserts = [
    'walletgate_users (id, createdAt) values (:id, :at)',
    'walletgate_accounts (userId, position, account, address, createdAt) values (:id, 0, :account, :address, :at)',
    `walletgate_sessions (id, tokenHash, userId, account, address, chainId, method, isUserCreated, createdAt, expiresAt)
     values (:id, :tokenHash, :id, :account, :address, 1, 'key', 0, :at, :at + 604800000)`,
    "walletgate_audit (at, event, userId, account, sessionId, message, signature) values (:at, 'sign_in', :id, :account, :id, :message, :signature)",
  ].map((rest) => db.prepare(`insert into ${rest}`))
  db.transaction(() => {
    for (let index = 0, at = Date.now() - count; index < count; index++, at++) {
      const id = at.toString(16).padStart(12, '0').replace(/^.{8}/, '$&-') + randomUUID().slice(13)
      const address = addressOf(index)
      const row = {
        id,
        at,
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

export async function scale() {
  const counts = [100_000, 1_000_000]
  const servers = []
  for (const count of counts) {
    const path = createDatabase(WALLETGATE, count)
    seed(path, count)
    const pickSession = (index = Math.floor(Math.random() * count)) => ({
      cookie: `walletgate.session=${tokenOf(index)}`,
      address: addressOf(index),
    })
    servers.push({ ...(await startServer(WALLETGATE, path)), pickSession })
  }
  const rows = rowsOf(counts, await compare(servers))
  for (const server of servers) await server.stop()
  table(
    'SQLite by size',
    ['Stored sessions', ...HEAD],
    [...rows, ['Ratio', ...HEAD.map((_, i) => ratio(rows[1][i + 1], rows[0][i + 1]))]],
  )
}
