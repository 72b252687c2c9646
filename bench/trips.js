// How often one request waits for PostgreSQL.
import { openConnection } from './connection.js'
import { withGate } from './gate.js'
import { checkSession, prepareWallets, signIn } from './load.js'
import { startCluster } from './postgres.js'
import { median, table } from './report.js'
import { startHelper, startServer, WALLETGATE } from './servers.js'

const TRIES = 21

export async function trips() {
  prepareWallets(TRIES)
  const [cluster, gate] = [await startCluster(), await withGate(WALLETGATE)]
  const relay = await startHelper('delay', { TARGET_PORT: cluster.port, DELAY_MS: 0 })
  const rows = []
  for (const [name, kind] of Object.entries({ 'No gate': WALLETGATE, 'A token gate': gate })) {
    const url = cluster.createDatabase(`trips${rows.length}`).replace(`:${cluster.port}`, `:${relay.port}`)
    const server = await startServer(kind, url)
    const connection = await openConnection(server.ports[0])
    // The median leaves out connecting, and what the server does on a timer.
    async function count(operation) {
      const counts = []
      while (counts.length < TRIES) {
        const before = await relay.count()
        await operation(server, connection)
        counts.push((await relay.count()) - before)
      }
      return median(counts)
    }
    rows.push([name, await count(signIn), await count(checkSession)])
    connection.close()
    await server.stop()
  }
  for (const stop of [relay.stop, cluster.stop, gate.stopChain]) await stop()
  table('Round trips to PostgreSQL', ['', 'A sign-in', 'A session check'], rows)
}
