// The ratios that a change is most likely to move, in rounds short enough to run after each one.
// They are too short for better-auth to warm up in, so only `http` and `postgres` compare with it.
import Database from 'better-sqlite3'
import { withGate } from './gate.js'
import { ROUNDS } from './http.js'
import { checkSession, load, prepareWallets, signIn } from './load.js'
import { logIn, startProvider } from './protocols.js'
import { lastRelease, withWebhooks } from './release.js'
import { check, figure, interleave, median, table } from './report.js'
import { createDatabase, startHelper, startServer, WALLETGATE } from './servers.js'
import { startSeeded } from './stores.js'

// A small fraction shows that the benchmark works, and measures nothing.
const SCALE = Number(process.env.BENCH_SCALE ?? 1)
const SECONDS = 1.5 * SCALE
const STORED = Math.ceil(100_000 * SCALE)
const HOUR_MS = 3_600_000

const start = async (kind) => startServer(kind, await createDatabase(kind))

/** Each contender is `[server, operation, most operations a round]`. Each row is `[title, contender, its yardstick]`. */
async function compareRows(title, rows) {
  const contenders = [...new Set(rows.flatMap(([, ...pair]) => pair))]
  const run = ([server, operation, most]) => load(server, operation, SECONDS, most)
  for (const [server] of contenders) server.pause()
  // Rounds this short need a second one of warm-up.
  const results = (await interleave(contenders, ROUNDS + 1, run)).map((rounds) => rounds.slice(1))
  for (const [server] of contenders) await server.stop()

  const lines = rows.map(([name, ...pair]) => {
    const [ours, other] = pair.map((each) => results[contenders.indexOf(each)].map(({ rate }) => rate))
    // Round by round, since the machine's speed drifts.
    const ratios = ours.map((rate, round) => rate / other[round])
    const range = `${figure(Math.min(...ratios))} to ${figure(Math.max(...ratios))}`
    return [name, median(ours), median(other), `${median(ratios).toPrecision(3)}×`, range]
  })
  table(title, ['', 'A second', 'Against', 'Ratio', 'In single rounds'], lines)
}

export async function signIns() {
  prepareWallets(50_000 * SCALE)
  const receiver = await startHelper('receiver')
  const [plain, released, webhooks] = await Promise.all(
    [WALLETGATE, lastRelease(), withWebhooks(receiver)].map(async (kind) => [await start(kind), signIn]),
  )
  await compareRows('Sign-ins on SQLite', [
    ['Against the last release', plain, released],
    ['With webhooks, against without', webhooks, plain],
    ['A whole OIDC login, against a plain sign-in', [await startProvider(), logIn], plain],
  ])
  console.log(`\nWebhooks received: ${await receiver.count()}, for ${webhooks[0].signIns} sign-ins`)
  await receiver.stop()
}

export async function checks() {
  prepareWallets(5000 * SCALE)
  const gate = await withGate(WALLETGATE)
  const signedIn = []
  for (const kind of [WALLETGATE, gate]) {
    const server = await start(kind)
    await load(server, signIn, 20, 1000 * SCALE)
    signedIn.push([server, checkSession])
  }
  const [plain, gated] = signedIn

  const startedAt = Date.now()
  const repeated = [await startSeeded(STORED, startedAt), checkSession]
  const idle = await startSeeded(STORED, startedAt - 2 * HOUR_MS)
  // A prime step visits each session once, and in no order that an index would favour.
  let checked = 0
  idle.pickSession = () => idle.sessionAt((checked++ * 7919) % STORED)
  const first = [idle, checkSession, Math.floor(STORED / (ROUNDS + 2))]

  await compareRows('Session checks on SQLite', [
    ['With a token gate, against without', gated, plain],
    [`The first in an hour, against a repeated one, among ${figure(STORED)} sessions`, first, repeated],
    ['The same, against a repeated one among 1,000', first, plain],
  ])
  await gate.stopChain()
  const noted = countUsedSince(idle.databaseUrl, startedAt)
  check(noted === checked, `${checked} sessions had a first check, and ${noted} uses were stored`)
}

function countUsedSince(path, time) {
  const db = new Database(path)
  const count = db.prepare('select count(*) from walletgate_sessions where lastUsedAt >= ?').pluck().get(time)
  db.close()
  return count
}
