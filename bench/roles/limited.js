// The server's role sync against a provider with a rate limit and no Multicall3, while holders sign in through a gate.
import { setTimeout } from 'node:timers/promises'
import { openConnection } from '../connection.js'
import { startAnvil } from '../gate.js'
import { openAdminApi } from '../imports.js'
import { prepareWallets, signIn } from '../load.js'
import { check, percentile, table, time } from '../report.js'
import { createDatabase, startHelper, startServer, WALLETGATE } from '../servers.js'
import { addressesUpTo, checkMembers, deployToken, importUsers, sizeOf, withRules } from './chain.js'

const RATE = 25
// A sync that uses less of the rate than this is not waited for.
const LEAST_SHARE = 0.1

/** Resolves either way. Each is a new user's, so the chain must be asked. */
async function trySignIn(server) {
  const connection = await openConnection(server.ports[0])
  const outcome = {}
  outcome.ms = await time(() =>
    signIn(server, connection).then(
      ({ address }) => Object.assign(outcome, { address }),
      ({ message }) => Object.assign(outcome, { fault: /"code":"(\w+)"/.exec(message)?.[1] ?? message }),
    ),
  )
  connection.close()
  return outcome
}

/** Begins one sign-in a second, however long the others take, until the sync ends. */
async function syncBesideSignIns(server, ask, mostSeconds) {
  const signIns = []
  let overview = {}
  await ask('/roles/sync', 'POST')
  while (!overview.lastSync && signIns.length < mostSeconds) {
    signIns.push(trySignIn(server))
    await setTimeout(1000)
    overview = await ask('/roles')
  }
  return { ...overview, outcomes: await Promise.all(signIns) }
}

export async function limitedProvider() {
  const users = addressesUpTo(sizeOf('SYNC_LIMITED_USERS', 1500))
  const holders = users.filter((_, index) => index % 2 === 0)
  const mostSeconds = Math.ceil(users.length / RATE / LEAST_SHARE) + 10
  const signers = prepareWallets(mostSeconds).slice(0, mostSeconds)
  const anvil = await startAnvil()
  const pass = await deployToken(anvil, 'Pass', [...holders, ...signers.map(({ address }) => address)])
  const provider = await startHelper('provider', { TARGET_URL: anvil.url, RATE })
  const rules = { require: 'holder', roles: { holder: { token: `eip155:1/erc721:${pass}` } } }
  const kind = withRules(rules, `http://127.0.0.1:${provider.port}`)
  const url = await createDatabase(WALLETGATE)
  await importUsers(url, users)
  const server = await startServer(kind, url)
  const { lastSync, runningSync, outcomes } = await syncBesideSignIns(server, await openAdminApi(server), mostSeconds)

  const sync = lastSync ?? runningSync
  check(sync, 'the role sync did not start')
  const seconds = (new Date(sync.finishedAt ?? Date.now()) - new Date(sync.startedAt)) / 1000
  // A user takes one call. Calls that answer for nobody, and users who signed up meanwhile, are no credit to the sync.
  const answered = Math.max(0, Math.min(users.length, sync.users) - sync.unanswered)
  const faults = outcomes.flatMap(({ fault }) => fault ?? [])
  const { served, refused } = await provider.count()
  table(
    `A role sync of ${users.length.toLocaleString('en')} users, at a provider that allows ${RATE} calls a second`,
    ['', 'SQLite'],
    Object.entries({
      'Users answered': answered,
      Seconds: seconds,
      'Share of the rate that the sync used, %': (100 * answered) / (Math.ceil(seconds) * RATE),
      'Calls served, those of sign-ins too': served,
      'Calls refused': refused,
      'Sign-ins meanwhile': outcomes.length,
      'Of those, failed': [faults.length, ...new Set(faults)].join(' '),
      'The slowest, ms': percentile(
        outcomes.map(({ ms }) => ms),
        1,
      ),
    }),
  )
  check(lastSync?.unanswered === 0, `the role sync left users out: ${JSON.stringify(sync)}`)
  await checkMembers(kind, url, 'holder', [...holders, ...outcomes.flatMap(({ address }) => address ?? [])])
  for (const { stop } of [server, provider, anvil]) await stop()
}
