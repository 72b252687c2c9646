// How fast the role sync may ask one endpoint. No provider says what it allows, so that is learnt from its refusals.

export interface Pace {
  /** Runs `work` in its turn. Gives `undefined` instead if `isOver` turns true while it waits. */
  inTurn<Result>(work: () => Promise<Result>, isOver: () => boolean): Promise<Result | undefined>
  /** The endpoint took a call, a sign-in's or the sync's. */
  noteAccepted(): void
  /** It refused one as too many. */
  noteRefused(pauseMs?: number): void
  /** Whether the sync is at work here, so that a refusal will pass once it has made way. */
  isInUse(): boolean
}

const SECOND_MS = 1000
// Providers count by the second, so after this long a sign-in has the whole allowance.
const MAKE_WAY_MS = 1100
const SHARE_OF_LIMIT = 0.8
const MIN_RATE = 0.5
const SOON_SECONDS = 3
// The rate creeps up at first, has doubled after this long with no refusal, and then grows quickly.
const DOUBLING_SECONDS = 14
// A provider refuses a batch whole if it is more than the allowance that is left.
const ROUNDS_PER_SECOND = 5
const CALLS_AT_ONCE = { first: 4, growth: 0.25 }
const STOP_CHECK_MS = 100

export function createPace(): Pace {
  let waiting: { isOver: () => boolean; wake: (mayGo: boolean) => void }[] = []
  let acceptedAt: number[] = []
  /** In calls a second, as of the last refusal. */
  let safeRate = Infinity
  let secondsSinceRefusal = 0
  let [running, maxRunning] = [0, CALLS_AT_ONCE.first]
  let [nextRoundAt, heldUntil] = [0, 0]
  let timer: ReturnType<typeof setTimeout> | undefined

  const rate = (): number => safeRate * (1 + (secondsSinceRefusal / DOUBLING_SECONDS) ** 3)
  const isInUse = (): boolean => running + waiting.length > 0
  const inLastSecond = (times: number[]): number[] => times.filter((time) => time > Date.now() - SECOND_MS)
  const waitMs = (): number => Math.max(nextRoundAt, heldUntil) - Date.now()

  /** The calls of a round start together, and so go in one batch. */
  function startRound(): void {
    const size = Math.min(Math.floor(maxRunning) - running, Math.ceil(rate() / ROUNDS_PER_SECOND))
    const round = waiting.splice(0, size)
    const seconds = round.length / rate()
    running += round.length
    nextRoundAt = Date.now() + Math.floor(seconds * SECOND_MS)
    secondsSinceRefusal += seconds
    for (const { wake } of round) wake(true)
  }

  function wakeWaiting(): void {
    timer = undefined
    const over = waiting.filter(({ isOver }) => isOver())
    waiting = waiting.filter((each) => !over.includes(each))
    for (const { wake } of over) wake(false)
    if (waitMs() <= 0) startRound()
    if (waiting.length > 0) wakeIn(waitMs() > 0 ? Math.min(waitMs(), STOP_CHECK_MS) : STOP_CHECK_MS)
  }

  function slowDown(): void {
    const taken = Math.max(inLastSecond(acceptedAt).length, Number.isFinite(safeRate) ? rate() / 2 : 0)
    // A refusal soon after the last one means that sign-ins are using much of the allowance.
    const limit = secondsSinceRefusal < SOON_SECONDS ? Math.min(taken, rate()) : taken
    safeRate = Math.max(MIN_RATE, SHARE_OF_LIMIT * limit)
    secondsSinceRefusal = 0
  }

  function wakeIn(ms: number): void {
    clearTimeout(timer)
    timer = setTimeout(wakeWaiting, ms)
  }

  return {
    isInUse,
    async inTurn(work, isOver) {
      if (!timer) wakeIn(0)
      if (!(await new Promise((wake) => waiting.push({ isOver, wake })))) return undefined
      try {
        return await work()
      } finally {
        running--
        if (waiting.length > 0) {
          maxRunning += CALLS_AT_ONCE.growth
          wakeIn(0)
        }
      }
    },
    noteAccepted() {
      if (Date.now() - (acceptedAt[0] ?? 0) > 2 * SECOND_MS) acceptedAt = inLastSecond(acceptedAt)
      acceptedAt.push(Date.now())
    },
    noteRefused(pauseMs = 0) {
      // Calls that were sent together are refused together, and count as one refusal.
      if (isInUse() && Date.now() >= heldUntil) slowDown()
      heldUntil = Math.max(heldUntil, Date.now() + Math.max(MAKE_WAY_MS, pauseMs))
    },
  }
}
