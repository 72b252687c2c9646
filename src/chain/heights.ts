// How far a chain has come. A node that is behind a block that has been seen is not believed. But a height is evidence,
// not law: it may have been false, or the chain may have been reset.
import { CATCH_UP_MS, type Fallback, type OnAny, unavailable } from './fallback.ts'
import { EndpointError, LaggingError, toEndpointError } from './faults.ts'

/** An endpoint's latest block, or slot. */
export interface Tip {
  block: number
  /** In milliseconds since 1970. */
  madeAt: number
  /** The Solana cluster that it serves. */
  cluster?: string
}

/** What an endpoint can say about a chain's height. */
export interface Witness {
  tip(signal: AbortSignal): Promise<Tip>
  /** The number of the latest block, where that is cheaper to ask for than its time. */
  height?(signal: AbortSignal): Promise<number>
  serves(block: number, signal: AbortSignal): Promise<boolean>
  /** Whether it is a node such as anvil, which starts again all the time. */
  isForDevelopment?(signal: AbortSignal): Promise<boolean>
}

/** How one endpoint is doing now. */
export type Probe = { tip: Tip; recentFault: EndpointError | undefined } | { tip?: undefined; fault: EndpointError }

/** The latest block. It is at or past `floor`, a block that was seen at `seenAt`, unless that has been disproved. */
export type Head = (floor?: number, seenAt?: number) => Promise<number>

export interface Heights<Endpoint> {
  headBy(onAny: OnAny<Endpoint>): Head
  highest(): number
  /** An endpoint has answered as of this block. */
  note(block: number): void
  probe(timeoutMs: number): Promise<Probe[]>
}

interface Options<Endpoint> {
  chainName: string
  endpoints: Endpoint[]
  witnessOf(endpoint: Endpoint): Witness
  fallback: Fallback<Endpoint>
  now(): number
  /** A development chain's heights are forgotten with no wait. */
  isForDevelopment?: boolean
}

interface Height {
  block: number
  /** When an endpoint last showed it. */
  seenAt: number | undefined
}

export const NEAR_BLOCKS = 100
const DOUBT_MS = 30_000
// A latest block of this age is reason to ask the other endpoints, though no more often than the second figure.
const STALE = { ageMs: 30_000, recheckMs: 15_000 }
const FRESH_BLOCK_MS = 10 * 60_000
const SURVEY_TIMEOUT_MS = 2000
const CATCH_UP_PAUSE_MS = 300

export function createHeights<Endpoint>(options: Options<Endpoint>): Heights<Endpoint> {
  const { chainName, endpoints, witnessOf, fallback, now, isForDevelopment } = options
  let highest: Height & { shownBy?: Endpoint | undefined } = { block: 0, seenAt: undefined }
  let staleCheck = { at: -Infinity, bestBlock: Promise.resolve(0) }

  function note(block: number, shownBy?: Endpoint): void {
    if (block >= highest.block) highest = { block, seenAt: now(), shownBy }
  }

  // This goes past the fallback, so that nothing is held against an endpoint for it.
  function probe(timeoutMs: number): Promise<Probe[]> {
    const signal = AbortSignal.timeout(timeoutMs)
    const probes = endpoints.map(async (endpoint): Promise<Probe> => {
      try {
        return { tip: await witnessOf(endpoint).tip(signal), recentFault: fallback.recentFault(endpoint) }
      } catch (error) {
        return { fault: toEndpointError(error, signal) }
      }
    })
    return Promise.all(probes)
  }

  const findBestTip = shared(async () => bestTip(await probe(SURVEY_TIMEOUT_MS)))

  // Hundreds of heights may be in doubt at once. A node that lacks the lowest of them lacks them all.
  let doubted: number[] = []
  let lowestCheck: Promise<boolean> | undefined
  function mayBeServed(block: number): Promise<boolean> {
    doubted.push(block)
    lowestCheck ??= new Promise((resolve) => setTimeout(resolve)).then(async () => {
      const [lowest, signal] = [Math.min(...doubted), AbortSignal.timeout(SURVEY_TIMEOUT_MS)]
      doubted = []
      lowestCheck = undefined
      const answers = endpoints.map((endpoint) =>
        witnessOf(endpoint)
          .serves(lowest, signal)
          .catch(() => false),
      )
      return (await Promise.all(answers)).includes(true)
    })
    return lowestCheck
  }

  function isOpenToDoubt({ seenAt }: Height): boolean {
    return seenAt !== undefined && (isForDevelopment || Math.abs(now() - seenAt) >= DOUBT_MS)
  }

  /** A node that only lags has an older block. One with a lower block that was made later shows that the height is not so. */
  async function isDisproved(height: Height, best: Tip): Promise<boolean> {
    const { block, seenAt = Infinity } = height
    // A time in the future came from a wrong clock, so any fresh block will do.
    const after = seenAt > now() + DOUBT_MS ? now() - FRESH_BLOCK_MS : seenAt
    return isOpenToDoubt(height) && best.block < block && best.madeAt > after && !(await mayBeServed(block))
  }

  /** The block to hold an endpoint to that is behind `expected`. */
  async function reconsider(expected: typeof highest, endpoint: Endpoint, signal: AbortSignal): Promise<number> {
    const hasRestarted = expected.shownBy === endpoint && (await witnessOf(endpoint).isForDevelopment?.(signal))
    const best = !hasRestarted && isOpenToDoubt(expected) ? await findBestTip() : undefined
    if (!hasRestarted && !(best && (await isDisproved(expected, best)))) return expected.block
    if (highest === expected) highest = { block: 0, seenAt: undefined }
    // The chain may have moved on since this endpoint answered.
    return Math.max(0, (best?.block ?? 0) - NEAR_BLOCKS)
  }

  /** An old block means an idle chain or a node that stands still, and only another endpoint can say which. */
  function askOthers(): Promise<number> {
    if (Math.abs(now() - staleCheck.at) >= STALE.recheckMs) {
      staleCheck = { at: now(), bestBlock: findBestTip().then((best) => best?.block ?? 0) }
    }
    return staleCheck.bestBlock
  }

  async function readLatest(endpoint: Endpoint, signal: AbortSignal): Promise<number> {
    // Taken before the request, so that a newer answer to a parallel one does not count against this.
    const expected = highest
    const [witness, isAlone] = [witnessOf(endpoint), endpoints.length === 1]
    const { block, madeAt } =
      isAlone && witness.height ? { block: await witness.height(signal), madeAt: now() } : await witness.tip(signal)
    const seen = block < expected.block ? await reconsider(expected, endpoint, signal) : 0
    if (block < seen) throw behind(block, seen)
    const elsewhere = !isAlone && now() - madeAt > STALE.ageMs ? await askOthers() : 0
    if (block < elsewhere) {
      note(elsewhere)
      throw behind(block, elsewhere)
    }
    note(block, endpoint)
    return block
  }

  /** One user's height binds nobody else, so this neither raises the chain's own nor counts against an endpoint. */
  async function reach(height: Height, latest: number): Promise<number> {
    const giveUpAt = Date.now() + CATCH_UP_MS
    for (;;) {
      const best = await findBestTip()
      if (best && (best.block >= height.block || (await isDisproved(height, best)))) return best.block
      const fault = behind(best?.block ?? latest, height.block)
      if (!(fault instanceof LaggingError) || Date.now() > giveUpAt) {
        throw unavailable(chainName, `its best endpoint ${fault.message}`)
      }
      await pause()
    }
  }

  const pause = shared(() => new Promise((resolve) => setTimeout(resolve, CATCH_UP_PAUSE_MS)))

  return {
    headBy(onAny) {
      const latestForFloors = shared(() => onAny(readLatest))
      return async (floor = 0, seenAt = undefined) => {
        if (floor === 0) return onAny(readLatest)
        const latest = await latestForFloors()
        return latest >= floor ? latest : reach({ block: floor, seenAt }, latest)
      }
    },
    highest: () => highest.block,
    note,
    probe,
  }
}

export function bestTip(probes: { tip?: Tip | undefined }[]): Tip | undefined {
  return probes.flatMap(({ tip }) => tip ?? []).toSorted((a, b) => b.block - a.block)[0]
}

/** A node that is only a few blocks behind may catch up in a moment. */
export function behind(block: number, wanted: number): EndpointError {
  const message = `is behind, at block ${block} of ${wanted}`
  return block > 0 && wanted - block <= NEAR_BLOCKS ? new LaggingError(message) : new EndpointError(message)
}

/** Those who ask while it runs get the same answer. */
function shared<Result>(work: () => Promise<Result>): () => Promise<Result> {
  let running: Promise<Result> | undefined
  return () => {
    running ??= work().finally(() => {
      running = undefined
    })
    return running
  }
}
