import { checkSession, load, prepareWallets, signIn, summarise } from './load.js'
import { interleave, median, ratio, table } from './report.js'
import { BETTER_AUTH, createDatabase, EMBEDDED, EXPRESS, startServer, WALLETGATE } from './servers.js'

export const ROUNDS = 5
export const SECONDS = 3

/** Each server's sign-ins and then its session checks, as medians. */
export async function compare(servers) {
  prepareWallets(120_000)
  const measure = async (operation) =>
    (await interleave(servers, ROUNDS, (server) => load(server, operation, SECONDS))).map(summarise)
  return { signIns: await measure(signIn), checks: await measure(checkSession) }
}

/** Speed, start time and memory on SQLite, with the first kind's ratio to each other one. */
export async function compareServers(kinds) {
  const contenders = await Promise.all(kinds.map(async (kind) => [kind, await createDatabase(kind)]))
  const startTimes = await interleave(contenders, ROUNDS, async (contender) => {
    const { startMs, stop } = await startServer(...contender)
    await stop()
    return startMs
  })

  const servers = []
  for (const contender of contenders) servers.push(await startServer(...contender))
  const { signIns, checks } = await compare(servers)
  // Read straight after each one's own load, since an idle Node gives memory back.
  const memory = []
  for (const server of servers) {
    for (const operation of [signIn, checkSession]) await load(server, operation, 1)
    memory.push(server.megabytes())
  }
  for (const server of servers) await server.stop()

  const row = (name, [ours, ...peers]) => [name, ours, ...peers, ...peers.map((peer) => ratio(ours, peer))]
  const [signInRates, checkRates] = [signIns, checks].map((results) => results.map(({ rate }) => rate))
  const rows = [
    row('Sign-ins a second', signInRates),
    row('Session checks a second', checkRates),
    row(
      'Sign-in p99, ms',
      signIns.map(({ p99 }) => p99),
    ),
    row(
      'Session check p99, ms',
      checks.map(({ p99 }) => p99),
    ),
    row('Start, ms', startTimes.map(median)),
    row('Memory after the load, MB', memory),
  ]
  return { rows, signInRates, checkRates }
}

export async function http() {
  const { rows, signInRates, checkRates } = await compareServers([WALLETGATE, BETTER_AUTH, EXPRESS])
  table('Servers', ['', 'Walletgate', 'better-auth', 'Express', 'Against better-auth', 'Against Express'], rows)
  return { signInRates, checkRates }
}

export async function embedded() {
  const { rows } = await compareServers([EMBEDDED, EXPRESS])
  table('Inside Express', ['', 'Walletgate', 'express-session and siwe', 'Ratio'], rows)
}
