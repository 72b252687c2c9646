// Asks the chains what users hold. Only an amount is an answer: any failure, of whatever kind, leaves the question open.
import { type Balance, isAtLeast, type Ledger } from '../../access/asset.ts'
import type { Holding } from '../../access/rules.ts'
import { packCalls } from '../../chain/multicall.ts'
import type { Networks } from '../../chain/networks.ts'
import { AuthError } from '../../errors.ts'
import type { Config } from '../core/config.ts'
import type { Engine } from '../core/engine.ts'
import { isOutage, type SingleFlight } from '../core/single-flight.ts'
import type { AccountRecord } from '../core/store/users.ts'
import { type Answer, type Answers, isDue } from './record.ts'

export interface Subject {
  accounts: AccountRecord[]
  /** The answers that we have already. */
  known: Answers
}

export interface Reader {
  config: Config
  networks: Networks
  /** Leaves out what was answered after this time. */
  dueUpTo?: number
  /** Has those who ask the same at the same time share the calls. */
  share?: SingleFlight
  /** Hears the amount behind each answer, which is not stored. */
  onBalance?(key: string, balance: Balance): void
}

// Up to so many reads go in one JSON-RPC batch, which needs no contract.
const PLAIN_READS = 50

/** Reads for one person, who is waiting. */
export async function readOne(
  engine: Engine,
  holdings: Holding[],
  subject: Subject,
  options?: Pick<Reader, 'dueUpTo' | 'share' | 'onBalance'>,
): Promise<Answers> {
  if (holdings.length === 0) return {}
  const networks = holdings.length * subject.accounts.length > PLAIN_READS ? packCalls(engine) : engine
  const [answers = {}] = await readMany({ config: engine.config, networks, ...options }, holdings, [subject])
  return answers
}

/** Gives the new answers for each subject. Those of one chain are all as of its newest block. */
export async function readMany(reader: Reader, holdings: Holding[], subjects: Subject[]): Promise<Answers[]> {
  const { config, networks, dueUpTo = Infinity, share = (_, work) => work() } = reader
  const now = config.now()
  const reported = new Set<string>()
  const asked = new Map<string, Promise<unknown>>()

  /** Each question is asked once, and hundreds of them that fail for one reason are reported once. */
  function ask<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
    const result = asked.get(name) ?? share(name, () => work().catch(report))
    asked.set(name, result)
    return result as Promise<Result>
  }

  function report(cause: unknown): never {
    if (!reported.has(String(cause))) config.onError(cause)
    reported.add(String(cause))
    throw isOutage(cause) ? cause : new AuthError('CHAIN_UNAVAILABLE', 'A chain gave no amount.', { cause })
  }

  /** A node that is behind one user's last answer is not believed about that user, until the height proves false. */
  async function findBlock(ledger: Ledger, { block: floor = 0, checkedAt }: Partial<Answer>): Promise<number> {
    const head = await ask(`head ${ledger.name}`, () => ledger.head(networks, 0))
    return head >= floor ? head : ask(`head ${ledger.name} ${floor}`, () => ledger.head(networks, floor, checkedAt))
  }

  async function readLedger(ledger: Ledger, own: Holding[], subject: Subject, answers: Answers): Promise<void> {
    const due = own.filter(({ key }) => isDue(subject.known[key], { dueUpTo, now }))
    const addresses = ledger.addressesOf(subject.accounts)
    if (addresses.length === 0) for (const { key } of due) answers[key] = { isMet: false, checkedAt: now }
    if (addresses.length === 0 || due.length === 0) return

    const highest = findHighest(own, subject.known)
    const head = await findBlock(ledger, highest)
    const answering = due.map(async ({ key, question, asset, min }) => {
      const read = async (): Promise<[Balance, number]> => [await asset.read(networks, addresses, head), head]
      // Another request's read may be of an earlier block, but of none before the user's last answer.
      const [balance, block] = await ask(`balance ${question} ${addresses} ${highest.block}`, read)
      answers[key] = { isMet: isAtLeast(balance, min), checkedAt: now, block }
      reader.onBalance?.(key, balance)
    })
    await Promise.allSettled(answering)
  }

  const ledgers = groupByLedger(holdings)
  return Promise.all(
    subjects.map(async (subject) => {
      const answers: Answers = {}
      await Promise.allSettled(ledgers.map(({ ledger, own }) => readLedger(ledger, own, subject, answers)))
      return answers
    }),
  )
}

function groupByLedger(holdings: Holding[]): { ledger: Ledger; own: Holding[] }[] {
  const ledgers = new Map(holdings.map(({ asset }) => [asset.ledger.name, asset.ledger]))
  return [...ledgers].map(([name, ledger]) => ({
    ledger,
    own: holdings.filter(({ asset }) => asset.ledger.name === name),
  }))
}

function findHighest(holdings: Holding[], known: Answers): Partial<Answer> {
  let highest: Partial<Answer> = {}
  for (const { key } of holdings) {
    const answer = known[key]
    if (answer?.block && answer.block > (highest.block ?? 0)) highest = answer
  }
  return highest
}
