// What the chains last said of a user's tokens. Each session keeps its own copy, so a check needs no second look-up.
import { addressesOn, type Balance, isAtLeast, readBalance } from '../../access/balances.ts'
import type { Holding, Token } from '../../access/rules.ts'
import type { Chain } from '../../chain/chains.ts'
import type { Engine } from '../core/engine.ts'
import { isOutage } from '../core/single-flight.ts'
import type { SignedIn } from '../core/store/sessions.ts'
import type { AccountRecord } from '../core/store/users.ts'

/** By the key of each holding in the rules: whether it was met, and when. */
export type HoldingResults = Record<string, [isMet: boolean, checkedAt: number] | undefined>

/** Asks about every holding. One whose chain cannot be reached has no result. */
export function readHoldings(engine: Engine, accounts: AccountRecord[]): Promise<HoldingResults> {
  return ask(engine, accounts, engine.rules?.holdings ?? [], (_, work) => work())
}

/** The session's results, with those that are due asked again. In an outage the old ones stay. */
export async function currentHoldings(engine: Engine, { user, session }: SignedIn): Promise<HoldingResults> {
  const { config, store, rules } = engine
  const stored = decodeHoldings(session.holdings, user.accounts)
  const now = config.now()
  const due = (rules?.holdings ?? []).filter(({ key }) => now >= (stored[key]?.[1] ?? -Infinity) + config.recheckPeriod)
  if (due.length === 0) return stored
  return engine.singleFlight(`holdings ${session.id} ${fingerprint(user.accounts)}`, async () => {
    const fresh = await ask(engine, user.accounts, due, engine.singleFlight)
    const results = { ...stored, ...fresh }
    if (Object.keys(fresh).length > 0) await store.saveHoldings(session.id, encodeHoldings(results, user.accounts))
    return results
  })
}

export function encodeHoldings(results: HoldingResults, accounts: AccountRecord[]): string {
  // Stored sessions have this shape.
  return JSON.stringify({ accounts: fingerprint(accounts), answers: results })
}

/** Results about other accounts are void, so linking and unlinking take effect at once. */
function decodeHoldings(json: string | null, accounts: AccountRecord[]): HoldingResults {
  const stored: { accounts: string; answers: HoldingResults } | null = json === null ? null : JSON.parse(json)
  return stored?.accounts === fingerprint(accounts) ? stored.answers : {}
}

function fingerprint(accounts: AccountRecord[]): string {
  return accounts.map(({ account }) => account).join()
}

async function ask(
  engine: Engine,
  accounts: AccountRecord[],
  holdings: Holding[],
  run: Engine['singleFlight'],
): Promise<HoldingResults> {
  const at = engine.config.now()
  const results: HoldingResults = {}
  const tokens = new Map(holdings.map(({ token }) => [token.id, token]))
  await Promise.all(
    [...tokens.values()].map(async (token) => {
      const reading = run(`balance ${token.id} ${fingerprint(accounts)}`, () => balanceOf(engine, token, accounts))
      const balance = await reading.catch(() => undefined)
      if (!balance) return
      for (const holding of holdings)
        if (holding.token.id === token.id) results[holding.key] = [isAtLeast(balance, holding.min), at]
    }),
  )
  return results
}

async function balanceOf({ config, chains }: Engine, token: Token, accounts: AccountRecord[]): Promise<Balance> {
  try {
    return await readBalance(chains.get(token.chainId) as Chain, token, addressesOn(token.chainId, accounts))
  } catch (error) {
    config.onError(error)
    if (isOutage(error)) throw error
    return { units: 0n, decimals: 0 }
  }
}
