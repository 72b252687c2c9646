// What the chains last said of a user's tokens. Each session keeps its own copy, so a check needs no second look-up.
import { type Asset, type Balance, isAtLeast, type Ledger } from '../../access/asset.ts'
import type { Holding } from '../../access/rules.ts'
import type { Engine } from '../core/engine.ts'
import { isOutage, type SingleFlight } from '../core/single-flight.ts'
import type { SignedIn } from '../core/store/sessions.ts'
import type { AccountRecord } from '../core/store/users.ts'

/** By the key of each holding in the rules: whether it was met, when, and as of which block. */
export type HoldingResults = Record<string, [isMet: boolean, checkedAt: number, block?: number] | undefined>

/** Asks about every holding. One whose chain cannot be reached has no result. */
export function readHoldings(engine: Engine, accounts: AccountRecord[]): Promise<HoldingResults> {
  return ask(engine, accounts, engine.rules?.holdings ?? [], {}, (_, work) => work())
}

/** The session's results, with those that are due asked again. In an outage the old ones stay. */
export async function currentHoldings(engine: Engine, signedIn: SignedIn): Promise<HoldingResults> {
  const { config, store, rules } = engine
  const { user, session } = signedIn
  const stored = storedHoldings(signedIn)
  const now = config.now()
  const holdings = rules?.holdings ?? []
  const due = holdings.filter(({ key }) => now >= (stored[key]?.[1] ?? -Infinity) + config.recheckPeriod)
  if (due.length === 0) return stored
  return engine.singleFlight(`holdings ${session.id} ${fingerprint(user.accounts)}`, async () => {
    const fresh = await ask(engine, user.accounts, due, parse(session.holdings)?.answers ?? {}, engine.singleFlight)
    const results = Object.fromEntries(holdings.map(({ key }) => [key, fresh[key] ?? stored[key]]))
    // The chain has answered, so a database that cannot note it refuses nobody.
    if (Object.keys(fresh).length > 0)
      await store.updateSession(session.id, { holdings: encodeHoldings(results, user.accounts) }).catch(config.onError)
    return results
  })
}

export function encodeHoldings(results: HoldingResults, accounts: AccountRecord[]): string {
  return JSON.stringify({ accounts: fingerprint(accounts), answers: results } satisfies Stored)
}

/** Results about other accounts are void, so linking and unlinking take effect at once. */
export function storedHoldings({ user, session }: SignedIn): HoldingResults {
  const stored = parse(session.holdings)
  return stored?.accounts === fingerprint(user.accounts) ? stored.answers : {}
}

interface Stored {
  accounts: string
  answers: HoldingResults
}

function parse(json: string | null): Stored | undefined {
  return json === null ? undefined : JSON.parse(json)
}

function fingerprint(accounts: AccountRecord[]): string {
  return accounts.map(({ account }) => account).join()
}

async function ask(
  engine: Engine,
  accounts: AccountRecord[],
  holdings: Holding[],
  earlier: HoldingResults,
  share: SingleFlight,
): Promise<HoldingResults> {
  const at = engine.config.now()
  const results: HoldingResults = {}

  async function askLedger(ledger: Ledger): Promise<void> {
    const own = holdings.filter(({ asset }) => asset.ledger.name === ledger.name)
    const addresses = ledger.addressesOf(accounts)
    if (addresses.length === 0) {
      for (const { key } of own) results[key] = [false, at]
      return
    }
    const floor = Math.max(...own.map(({ key }) => earlier[key]?.[2] ?? 0))
    const block = await share(`head ${ledger.name} ${floor}`, () => reported(engine, ledger.head(engine, floor)))
    const balances = new Map<string, Promise<Balance>>()
    await Promise.allSettled(
      own.map(async ({ key, question, asset, min }) => {
        const reading =
          balances.get(question) ??
          share(`balance ${question} ${addresses} ${floor}`, () => balanceOf(engine, asset, addresses, block))
        balances.set(question, reading)
        results[key] = [isAtLeast(await reading, min), at, block]
      }),
    )
  }

  const ledgers = new Map(holdings.map(({ asset }) => [asset.ledger.name, asset.ledger]))
  await Promise.allSettled([...ledgers.values()].map(askLedger))
  return results
}

function balanceOf(engine: Engine, asset: Asset, addresses: string[], block: number): Promise<Balance> {
  return reported(engine, asset.read(engine, addresses, block)).catch((error: unknown) => {
    if (isOutage(error)) throw error
    return { units: 0n, decimals: 0 }
  })
}

function reported<Result>({ config }: Engine, work: Promise<Result>): Promise<Result> {
  return work.catch((error: unknown) => {
    config.onError(error)
    throw error
  })
}
