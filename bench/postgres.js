// A PostgreSQL cluster of the benchmark's own.
import { execFileSync } from 'node:child_process'
import { chmodSync, chownSync, existsSync, mkdtempSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { folder, freePort, launch, waitUntil } from './servers.js'

const ROOT = '/usr/lib/postgresql'

export async function startCluster() {
  if (!existsSync(ROOT)) throw new Error('This part needs PostgreSQL: apt-get install postgresql')
  const [bin, data, port] = [
    join(ROOT, readdirSync(ROOT).at(-1), 'bin'),
    mkdtempSync(join(folder, 'postgres-')),
    await freePort(),
  ]
  // PostgreSQL will not run as root.
  const [uid, gid] =
    process.getuid() === 0 ? ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'postgres']))) : []
  if (uid) {
    chmodSync(folder, 0o755)
    chownSync(data, uid, gid)
  }
  execFileSync(join(bin, 'initdb'), ['-D', data, '-U', 'bench', '-A', 'trust', '-E', 'UTF8', '--no-sync'], {
    uid,
    gid,
    cwd: data,
  })
  const { stop } = launch('0,1', [join(bin, 'postgres'), '-D', data, '-p', port, '-h', '127.0.0.1', '-k', ''], {
    uid,
    gid,
  })
  const urlOf = (name) => `postgres://bench@127.0.0.1:${port}/${name}`
  const runSql = (url, sql) =>
    execFileSync(join(bin, 'psql'), [url, '-v', 'ON_ERROR_STOP=1', '-c', sql], { stdio: 'pipe' })
  await waitUntil(async () => runSql(urlOf('postgres'), 'select 1'))
  return {
    port,
    runSql,
    stop,
    createDatabase(name) {
      runSql(urlOf('postgres'), `create database ${name}`)
      return urlOf(name)
    },
  }
}
