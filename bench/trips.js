// How often one request waits for PostgreSQL, and how many statements it sends.
import { openConnection } from './connection.js'
import { withGate } from './gate.js'
import { checkSession, prepareWallets, signIn } from './load.js'
import { startCluster } from './postgres.js'
import { median, table } from './report.js'
import { startHelper, startServer, WALLETGATE } from './servers.js'

const TRIES = 21

export async function trips() {
  prepareWallets(2 * TRIES)
  const [cluster, gate] = [await startCluster(), await withGate(WALLETGATE)]
  const relay = await startHelper('delay', { TARGET_PORT: cluster.port, DELAY_MS: 0 })
  const rows = []
  for (const [name, kind] of Object.entries({ 'No gate': WALLETGATE, 'A token gate': gate })) {
    const url = cluster.createDatabase(`trips${rows.length}`).replace(`:${cluster.port}`, `:${relay.port}`)
    const server = await startServer(kind, url)
    const connection = await openConnection(server.ports[0])
    // The median leaves out connecting, and what the server does on a timer.
    async function count(operation, what) {
      const counts = []
      while (counts.length < TRIES) {
        const before = await relay.count(what)
        await operation(server, connection)
        counts.push((await relay.count(what)) - before)
      }
      return median(counts)
    }
    const row = [name]
    for (const what of ['trips', 'statements']) row.push(await count(signIn, what), await count(checkSession, what))
    rows.push(row)
    connection.close()
    await server.stop()
  }
  for (const stop of [relay.stop, cluster.stop, gate.stopChain]) await stop()
  table(
    'Round trips to PostgreSQL',
    ['', 'A sign-in', 'A session check', 'Statements in a sign-in', 'In a session check'],
    rows,
  )
}
