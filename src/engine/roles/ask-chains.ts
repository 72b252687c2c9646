import { type Balance, isAtLeast, type Ledger } from '../../access/asset.ts'
import type { Holding } from '../../access/rules.ts'
import type { Networks } from '../../chain/networks.ts'
import type { Engine } from '../core/engine.ts'
import { isOutage, type SingleFlight } from '../core/single-flight.ts'
import { type Answers, decodeHoldings, type Holder, isDue } from './holdings.ts'

export interface AskOptions {
  /** Leaves out what a holder's record answers with something later. */
  dueUpTo?: number
  /** Lets requests that ask the same at the same time share the calls. */
  share?: SingleFlight
}

const NOTHING: Balance = { units: 0n, decimals: 0 }

/** Gives new answers for each holder, all as of one block for each chain. One whose chain cannot be reached is left out. */
export async function askChains(
  within: Networks & Pick<Engine, 'config'>,
  { holdings }: { holdings: Holding[] },
  holders: Pick<Holder, 'accounts' | 'holdings'>[],
  { dueUpTo = Infinity, share = (_, work) => work() }: AskOptions = {},
): Promise<Answers[]> {
  const checkedAt = within.config.now()
  const asked = holders.map((holder) => ({ holder, known: decodeHoldings(holder).answers, answers: {} as Answers }))
  const reported = new Set<string>()

  // Hundreds of reads may fail for one reason.
  function report(error: unknown): never {
    if (reported.size < reported.add(String(error)).size) within.config.onError(error)
    throw error
  }

  function balanceOf({ asset }: Holding, addresses: string[], block: number): Promise<Balance> {
    const reading = asset.read(within, addresses, block).catch(report)
    return reading.catch((error: unknown) => (isOutage(error) ? Promise.reject(error) : NOTHING))
  }

  async function askLedger(ledger: Ledger): Promise<unknown> {
    const own = holdings.filter(({ asset }) => asset.ledger.name === ledger.name)
    const reads: { addresses: string[]; due: Holding[]; answers: Answers }[] = []
    // A node that is behind an answer that we have is not believed.
    let [floor, seenAt] = [0, 0]
    for (const { holder, known, answers } of asked) {
      const addresses = ledger.addressesOf(holder.accounts)
      const due = own.filter(({ key }) => isDue(known[key], dueUpTo))
      if (addresses.length === 0) for (const { key } of due) answers[key] = { isMet: false, checkedAt }
      else if (due.length > 0) reads.push({ addresses, due, answers })
      for (const { key } of own) {
        const answer = known[key]
        if (answer?.block && answer.block > floor) [floor, seenAt] = [answer.block, answer.checkedAt]
      }
    }
    if (reads.length === 0) return

    const block = await share(`head ${ledger.name} ${floor}`, () => ledger.head(within, floor, seenAt).catch(report))
    const balances = new Map<string, Promise<Balance>>()
    const answering = reads.flatMap(({ addresses, due, answers }) =>
      due.map(async (holding) => {
        const name = `balance ${holding.question} ${addresses} ${floor}`
        const balance = balances.get(name) ?? share(name, () => balanceOf(holding, addresses, block))
        balances.set(name, balance)
        answers[holding.key] = { isMet: isAtLeast(await balance, holding.min), checkedAt, block }
      }),
    )
    return Promise.allSettled(answering)
  }

  const ledgers = new Map(holdings.map(({ asset }) => [asset.ledger.name, asset.ledger]))
  await Promise.allSettled([...ledgers.values()].map(askLedger))
  return asked.map(({ answers }) => answers)
}
