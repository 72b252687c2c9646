// The server's role sync, and what it costs sign-ins, with one ERC-721 rule on anvil with Multicall3. One user in ten is a holder.
import { setTimeout } from 'node:timers/promises'
import { startAnvil } from '../gate.js'
import { importByCommand, makeList, openAdminApi } from '../imports.js'
import { load, prepareWallets, signIn } from '../load.js'
import { startCluster } from '../postgres.js'
import { check, median, ratio, table } from '../report.js'
import { createDatabase, startServer, WALLETGATE } from '../servers.js'
import { addMulticall, addressesUpTo, countCalls, deployToken, sizeOf, withRules } from './chain.js'

const MOST = sizeOf('SYNC_SERVER_USERS', 100_000)

/** The first sync after an import, which also writes an event for each holder. */
async function measure(kind, url, users) {
  await importByCommand(url, makeList(0, users))
  const server = await startServer(kind, url)
  const ask = await openAdminApi(server)
  const callsBefore = countCalls()
  let [megabytes, overview] = [0, {}]
  await ask('/roles/sync', 'POST')
  for (let turn = 0; !overview.lastSync; turn++) {
    await setTimeout(50)
    megabytes = Math.max(megabytes, server.megabytes())
    if (turn % 10 === 0) overview = await ask('/roles')
  }
  const { lastSync, roles } = overview
  check(
    lastSync.users === users && lastSync.unanswered === 0 && roles[0].count === Math.ceil(users / 10),
    JSON.stringify(overview),
  )
  const seconds = (new Date(lastSync.finishedAt) - new Date(lastSync.startedAt)) / 1000
  return { server, ask, row: [seconds, countCalls() - callsBefore, megabytes] }
}

/** Against the mean of the rates before and after, since a sync cannot be turned on and off for each round. */
async function besideSync({ server, ask }) {
  async function rate() {
    const rates = []
    while (rates.length < 3) rates.push((await load(server, signIn, 2)).rate)
    server.resume()
    return median(rates)
  }
  await rate()
  const before = await rate()
  await ask('/roles/sync', 'POST')
  const during = await rate()
  check((await ask('/roles')).runningSync?.users > 0, 'the role sync did not last through the rounds')
  while ((await ask('/roles')).runningSync) await setTimeout(1000)
  return ratio(during, (before + (await rate())) / 2)
}

export async function inServer() {
  prepareWallets(MOST / 2)
  const [anvil, cluster] = [await startAnvil({ isLogged: true }), await startCluster()]
  await addMulticall(anvil)
  const holders = addressesUpTo(MOST).filter((_, index) => index % 10 === 0)
  const token = `eip155:1/erc721:${await deployToken(anvil, 'Pass', holders)}`
  const kind = withRules({ roles: { holder: { token } } }, anvil.url)
  const stores = {
    SQLite: () => createDatabase(WALLETGATE),
    PostgreSQL: (users) => cluster.createDatabase(`roles${users}`),
  }
  const rows = []
  for (const [name, create] of Object.entries(stores)) {
    for (const users of [Math.ceil(MOST / 10), MOST]) {
      const measured = await measure(kind, await create(users), users)
      rows.push([name, users, ...measured.row, users === MOST ? await besideSync(measured) : ''])
      await measured.server.stop()
    }
  }
  for (const { stop } of [anvil, cluster]) await stop()
  table('A role sync in the server', ['', 'Users', 'Seconds', 'Calls', 'Peak memory, MB', 'Sign-ins meanwhile'], rows)
}
