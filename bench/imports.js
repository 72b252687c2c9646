// The slowest sign-in while a large list is imported. IMPORT_ROWS sets the size of the list.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { openConnection } from './connection.js'
import { prepareWallets, signIn } from './load.js'
import { check, time } from './report.js'
import { folder, runCommand, WALLETGATE } from './servers.js'
import { addressOf } from './wallets.js'

export const ROWS = Number(process.env.IMPORT_ROWS ?? 500_000)
const WALLETS = 2000

/** `others` are listed too, in place of as many made-up addresses. */
export function makeList(from, count, others = []) {
  const row = (_, index) => {
    const number = from + index
    return `${others[index] ?? addressOf(number)},Member N${number},m${number}@club.example\n`
  }
  return `address,name,email\n${Array.from({ length: count }, row).join('')}`
}

export function importByCommand(url, list) {
  const path = join(folder, 'members.csv')
  writeFileSync(path, list)
  return runCommand(WALLETGATE, url, 'users', 'import', path, '--role', 'member', '--json').then(JSON.parse)
}

/** Gives the function that calls the server's admin API. */
export async function openAdminApi({ databaseUrl, ports }) {
  const { key } = JSON.parse(await runCommand(WALLETGATE, databaseUrl, 'admin-keys', 'create', 'bench', '--json'))
  return async (path, method, body) => {
    const init = { method, body, headers: { authorization: `Bearer ${key}`, connection: 'close' } }
    const response = await fetch(`http://127.0.0.1:${ports[0]}/auth/admin${path}`, init)
    const reply = await response.json()
    check(response.ok, `${path} ${JSON.stringify(reply)}`)
    return reply
  }
}

/** Seconds for the import, and milliseconds for the slowest sign-in meanwhile. */
async function besideSignIns(server, importing) {
  const connection = await openConnection(server.ports[0])
  const startedAt = performance.now()
  let [report, slowestMs] = [undefined, 0]
  while (!report) {
    slowestMs = Math.max(slowestMs, await time(() => signIn(server, connection)))
    report = await Promise.race([importing, setTimeout(20)])
  }
  connection.close()
  check(report.added + report.updated + report.unchanged === ROWS, JSON.stringify(report))
  return [(performance.now() - startedAt) / 1000, slowestMs]
}

/** Imports two lists, and gives the figures by name. */
export async function measureImports(server, ask) {
  const signers = prepareWallets(WALLETS)
    .slice(0, WALLETS)
    .map(({ address }) => address)
  const [first, second] = [makeList(0, ROWS, signers), Buffer.from(makeList(ROWS, ROWS, signers))]
  // The first sign-in loads code, which is none of the import's doing.
  const connection = await openConnection(server.ports[0])
  await signIn(server, connection).finally(connection.close)
  const [byCommand, slowestByCommand] = await besideSignIns(server, importByCommand(server.databaseUrl, first))
  const [byApi, slowestByApi] = await besideSignIns(server, ask('/imports?roles=member', 'POST', second))
  return {
    [`An import of ${ROWS.toLocaleString('en')} rows by the command, s`]: byCommand,
    'The slowest sign-in during that, ms': slowestByCommand,
    'As many again by the admin API, s': byApi,
    'The slowest sign-in during those, ms': slowestByApi,
  }
}
