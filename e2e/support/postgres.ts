import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, existsSync, readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import { dirname, join } from 'node:path'
import { pipeline } from 'node:stream'
import pg from 'pg'
import { cached } from './cache.ts'
import { findProgram, freePort, later, need, tempFolder } from './needs.ts'
import { launch } from './server.ts'

export const PASSWORD = 'hunter2hunter2'

let found

export function findPostgres() {
  const debian = existsSync('/usr/lib/postgresql')
    ? readdirSync('/usr/lib/postgresql').map((version) => `/usr/lib/postgresql/${version}/bin/initdb`)
    : []
  found ??= need(debian.findLast(existsSync) ?? findProgram('initdb') ?? '', 'PostgreSQL', 'apt-get install postgresql')
  return found && dirname(realpathSync(found))
}

export async function queryPostgres(url: string, sql: string) {
  const client = new pg.Client(url)
  await client.connect()
  try {
    return (await client.query(sql)).rows
  } finally {
    await client.end()
  }
}

/** PostgreSQL and PgBouncer will not run as root, so they get a user of their own, who owns `folder`. */
function unprivileged(folder: string) {
  const id = (flag) => Number(execFileSync('id', [flag, 'postgres']))
  const user = process.getuid() === 0 ? { uid: id('-u'), gid: id('-g') } : {}
  if (user.uid) chownSync(folder, user.uid, user.gid)
  return { ...user, cwd: folder }
}

export const findPooler = () =>
  findPostgres() && need(findProgram('pgbouncer'), 'PgBouncer', 'apt-get install pgbouncer')

/** PgBouncer in transaction mode, with fewer connections than its clients hold. Gives `url` by way of it. */
export async function startPooler(url: string) {
  const [folder, port, target] = [tempFolder(), await freePort(), new URL(url)]
  writeFileSync(join(folder, 'users'), `"test" "${PASSWORD}"`)
  writeFileSync(
    join(folder, 'ini'),
    `[databases]\n* = host=127.0.0.1 port=${target.port}\n[pgbouncer]\nlisten_addr=127.0.0.1\nlisten_port=${port}\n` +
      'unix_socket_dir=\nauth_type=plain\nauth_file=users\npool_mode=transaction\ndefault_pool_size=3\n',
  )
  const { stop, waitFor } = launch(findPooler(), ['ini'], unprivileged(folder))
  later(() => stop('SIGKILL'))
  await waitFor(/process up/)
  return url.replace(`:${target.port}`, `:${port}`)
}

/** A new cluster's files. Copying them takes a fraction of the time that `initdb` does. */
function emptyCluster(bin: string) {
  const args = ['-U', 'test', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync']
  return cached([bin, process.getuid(), ...args].join(' '), (path) => {
    const data = tempFolder()
    execFileSync(join(bin, 'initdb'), ['-D', data, ...args], unprivileged(data))
    execFileSync('cp', ['-Rp', data, path])
  })
}

/** A cluster of its own, which a test can crash and start again. With `hasTls`, its certificate is self-signed. */
export async function startPostgres({ hasTls = false } = {}) {
  const [bin, data, port] = [findPostgres(), tempFolder(), await freePort()]
  const user = unprivileged(data)
  execFileSync('cp', ['-Rp', `${emptyCluster(bin)}/.`, data])
  if (hasTls) {
    const request = 'req -x509 -newkey rsa:2048 -nodes -keyout server.key -out server.crt -subj /CN=localhost'
    execFileSync('openssl', request.split(' '), { ...user, stdio: 'ignore' })
  }

  let running
  async function start() {
    // -F skips the flushes to disk, which only a crash of the whole machine would miss.
    running = launch(
      join(bin, 'postgres'),
      ['-D', data, '-p', String(port), '-h', '127.0.0.1', '-k', '', '-N', '300', '-F', ...(hasTls ? ['-l'] : [])],
      user,
    )
    const { stop } = running
    later(() => stop('SIGQUIT'))
    await running.waitFor(/ready to accept connections/)
  }
  await start()
  const urlOf = (name) => `postgres://test:${PASSWORD}@127.0.0.1:${port}/${name}`
  let databases = 0
  return {
    start,
    certificate: join(data, 'server.crt'),
    crash: () => running.stop('SIGQUIT'),
    /** Signals the postmaster that was started here, and its children. */
    signalAll(signal: string) {
      const { pid } = running.child
      const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g)
      for (const each of [pid, ...children]) process.kill(Number(each), signal)
    },
    async createDatabase() {
      const name = `test${++databases}`
      await queryPostgres(urlOf('postgres'), `create database ${name}`)
      return urlOf(name)
    },
  }
}

/** Counts how often the clients of `url` wait for it: each time that it answers after they have spoken. */
export async function countRoundTrips(url: string) {
  const target = new URL(url)
  const counter = { url: '', count: 0 }
  const relay = createServer((client) => {
    const server = connect(Number(target.port), target.hostname)
    let hasSpoken = false
    client.on('data', () => {
      hasSpoken = true
    })
    server.on('data', () => {
      counter.count += Number(hasSpoken)
      hasSpoken = false
    })
    pipeline(client, server, client, () => {})
  })
  await once(relay.listen(0, '127.0.0.1'), 'listening')
  later(() => void relay.close())
  counter.url = url.replace(`:${target.port}`, `:${relay.address().port}`)
  return counter
}
