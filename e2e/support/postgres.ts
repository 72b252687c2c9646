import { execFileSync } from 'node:child_process'
import { chownSync, existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs'
import { dirname, join } from 'node:path'
import pg from 'pg'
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

/** A cluster of its own, which a test can crash and start again. */
export async function startPostgres() {
  const [bin, data, port] = [findPostgres(), tempFolder(), await freePort()]
  // PostgreSQL will not run as root.
  const id = (flag) => Number(execFileSync('id', [flag, 'postgres']))
  const user = process.getuid() === 0 ? { uid: id('-u'), gid: id('-g'), cwd: data } : {}
  if (user.uid) chownSync(data, user.uid, user.gid)
  execFileSync(
    join(bin, 'initdb'),
    ['-D', data, '-U', 'test', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'],
    user,
  )

  let running
  async function start() {
    running = launch(
      join(bin, 'postgres'),
      ['-D', data, '-p', String(port), '-h', '127.0.0.1', '-k', '', '-N', '300'],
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
