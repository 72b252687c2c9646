import { openConnection } from './connection.js'
import { check, median, percentile } from './report.js'
import { newWallet, signedMessage } from './wallets.js'

const CONNECTIONS = 32
const MAX_OPERATIONS = 1_000_000
const KEPT_SESSIONS = 1000

// Made ahead of the timed part. Each server goes through them in order, so each sign-in is a new user's.
const wallets = []

export function prepareWallets(count) {
  while (wallets.length < count) wallets.push(newWallet())
  return wallets
}

const cookieOf = ({ head }) => /set-cookie: ([^;]+)/i.exec(head)?.[1]
export const expectAddress = (reply, address) =>
  check(reply.isOk && reply.body.includes(address), reply.head + reply.body)

/** A nonce, a signature and a verification, in cookie mode. */
export async function signIn(server, connection) {
  const turn = server.signIns++
  const wallet = wallets[turn % wallets.length]
  const issued = await connection.send(server.paths.nonce, undefined, '{}')
  const nonce = /"nonce":"(\w+)"/.exec(issued.body)?.[1]
  check(issued.isOk && nonce, issued.head + issued.body)
  const reply = await connection.send(
    server.paths.verify,
    cookieOf(issued),
    JSON.stringify(signedMessage(wallet, nonce)),
  )
  expectAddress(reply, wallet.address)
  const session = { cookie: cookieOf(reply) ?? cookieOf(issued), address: wallet.address }
  if (server.sessions.length < KEPT_SESSIONS) server.sessions.push(session)
  return session
}

export const anySession = (server) =>
  server.pickSession?.() ?? server.sessions[Math.floor(Math.random() * server.sessions.length)]

export async function checkSession(server, connection) {
  const { cookie, address } = anySession(server)
  expectAddress(await connection.send(server.paths.session, cookie), address)
}

/** Repeats an operation on every connection. Gives the rate a second, and the 99th percentile in milliseconds. */
export async function load(server, operation, seconds, most = MAX_OPERATIONS) {
  server.resume()
  const connections = await Promise.all(
    Array.from({ length: CONNECTIONS }, (_, i) => openConnection(server.ports[i % server.ports.length])),
  )
  const latencies = []
  let begun = 0
  const startedAt = performance.now()
  async function repeat(connection) {
    for (let at = startedAt; at < startedAt + seconds * 1000 && begun++ < most; ) {
      await operation(server, connection)
      const now = performance.now()
      latencies.push(now - at)
      at = now
    }
    connection.close()
  }
  await Promise.all(connections.map(repeat))
  // What it still has to do, such as sending webhooks, must not take from the next contender's turn.
  server.pause()
  return { rate: (latencies.length * 1000) / (performance.now() - startedAt), p99: percentile(latencies, 0.99) }
}

export function summarise(rounds) {
  return { rate: median(rounds.map(({ rate }) => rate)), p99: median(rounds.map(({ p99 }) => p99)) }
}
