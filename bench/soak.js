import { checkSession, load, prepareWallets, signIn } from './load.js'
import { table } from './report.js'
import { createDatabase, startServer, WALLETGATE } from './servers.js'

const MINUTES = [1, 2, 3, 4, 5]

/** Five minutes at full load, by turns sign-ins and session checks. */
export async function soak() {
  prepareWallets(120_000)
  const server = await startServer(WALLETGATE, await createDatabase(WALLETGATE, 'soak'))
  const memory = []
  const signIns = []
  for (const _ of MINUTES) {
    for (let turn = 0; turn < 12; turn++) await load(server, turn % 2 ? checkSession : signIn, 5)
    memory.push(server.megabytes())
    signIns.push(server.signIns)
  }
  await server.stop()
  table(
    'Soak',
    ['After minute', ...MINUTES],
    [
      ['Memory, MB', ...memory],
      ['Sign-ins so far', ...signIns],
    ],
  )
}
