// What the chains last said of a user's tokens. Each session keeps its own copy, so a check needs no second look-up.
import { addressesOn, type Balance, isAtLeast, readBalance } from '../../access/balances.ts'
import type { Holding, Token } from '../../access/rules.ts'
import type { Chain } from '../../chain/chains.ts'
import type { Engine } from '../core/engine.ts'
import { isOutage } from '../core/single-flight.ts'
import type { SignedIn } from '../core/store/sessions.ts'
import type { AccountRecord } from '../core/store/users.ts'

/** By the key of each holding in the rules: whether it was met, and when. */
export type Answers = Record<string, [isMet: boolean, checkedAt: number] | undefined>

/** Asks about every holding. One whose chain cannot be reached has no answer. */
export function askAfresh(engine: Engine, accounts: AccountRecord[]): Promise<Answers> {
  return ask(engine, accounts, engine.rules?.holdings ?? [], (_, work) => work())
}

/** The session's answers, with those that are due asked again. In an outage the old ones stay. */
export async function currentAnswers(engine: Engine, { user, session }: SignedIn): Promise<Answers> {
  const { config, records, rules } = engine
  const stored = decodeAnswers(session.holdings, user.accounts)
  const now = config.now()
  const due = (rules?.holdings ?? []).filter(({ key }) => now >= (stored[key]?.[1] ?? -Infinity) + config.recheckPeriod)
  if (due.length === 0) return stored
  return engine.refresh(`holdings ${session.id} ${fingerprint(user.accounts)}`, async () => {
    const fresh = await ask(engine, user.accounts, due, engine.refresh)
    const answers = { ...stored, ...fresh }
    if (Object.keys(fresh).length > 0) await records.saveHoldings(session.id, encodeAnswers(answers, user.accounts))
    return answers
  })
}

export function encodeAnswers(answers: Answers, accounts: AccountRecord[]): string {
  return JSON.stringify({ accounts: fingerprint(accounts), answers })
}

/** Answers about other accounts are void, so linking and unlinking take effect at once. */
function decodeAnswers(json: string | null, accounts: AccountRecord[]): Answers {
  const stored: { accounts: string; answers: Answers } | null = json === null ? null : JSON.parse(json)
  return stored?.accounts === fingerprint(accounts) ? stored.answers : {}
}

function fingerprint(accounts: AccountRecord[]): string {
  return accounts.map(({ account }) => account).join()
}

async function ask(
  engine: Engine,
  accounts: AccountRecord[],
  holdings: Holding[],
  run: Engine['refresh'],
): Promise<Answers> {
  const at = engine.config.now()
  const answers: Answers = {}
  const tokens = new Map(holdings.map(({ token }) => [token.id, token]))
  await Promise.all(
    [...tokens.values()].map(async (token) => {
      const reading = run(`balance ${token.id} ${fingerprint(accounts)}`, () => balanceOf(engine, token, accounts))
      const balance = await reading.catch(() => undefined)
      if (!balance) return
      for (const holding of holdings)
        if (holding.token.id === token.id) answers[holding.key] = [isAtLeast(balance, holding.min), at]
    }),
  )
  return answers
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
