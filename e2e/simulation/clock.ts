// Time moves one timer at a time, and stands still while real work is under way: a query, or a signature.
import { setImmediate as nextTurn } from 'node:timers/promises'
import { vi } from 'vitest'

export const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000]
export const START = Date.UTC(2030, 0, 1)
/** Idle polls, which come every few seconds, would be most of the work. A timer may be late, so they wait for a beat. */
export const BEAT = 10 * SECOND

const realWork = new Set<Promise<unknown>>()
let fakeClock

export const sleep = (ms: number) => new Promise((resolve) => fakeClock.setTimeout(resolve, ms))

/** As if every machine had been suspended for so long. */
export const skip = (ms: number) => fakeClock.jump(ms)

export function holdTimeFor<Result>(work: Promise<Result>) {
  const done = () => realWork.delete(work)
  realWork.add(work)
  work.then(done, done)
  return work
}

/** Runs `story` on the fake clock, and calls `atRest` whenever nothing more can happen until time moves. */
export async function runOnFakeClock(story: () => Promise<void>, atRest: () => Promise<void>) {
  const restore = installFakeClock()
  try {
    let isOver = false
    const ending = Promise.allSettled([story()]).finally(() => {
      isOver = true
    })
    while (!isOver) {
      fakeClock.next()
      for (await nextTurn(); realWork.size > 0; await nextTurn()) await Promise.allSettled(realWork)
      await atRest()
      if (Date.now() > START + 6 * DAY || (fakeClock.countTimers() === 0 && !isOver)) throw new Error('The run hangs.')
    }
    const [outcome] = await ending
    if (outcome.status === 'rejected') throw outcome.reason
  } finally {
    restore()
  }
}

function installFakeClock() {
  vi.useFakeTimers({
    now: START,
    toFake: ['Date', 'performance', 'setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'],
  })
  fakeClock = setTimeout.clock
  const undo = [
    replace(globalThis, 'setTimeout', (work, ms, ...rest) =>
      ms >= SECOND && ms < BEAT ? setPoll(() => work(...rest), ms) : fakeClock.setTimeout(work, ms, ...rest),
    ),
    replace(globalThis, 'setInterval', (work, ms) => fakeClock.setInterval(work, ms === SECOND ? BEAT : ms)),
    replace(AbortSignal, 'timeout', (ms) => {
      const timeout = new AbortController()
      sleep(ms).then(() => timeout.abort())
      return timeout.signal
    }),
    // These run on other threads. Handing each result over by a timer keeps their order the same in every run.
    ...['sign', 'importKey', 'deriveKey', 'deriveBits', 'decrypt', 'digest'].map((name) => {
      const real = crypto.subtle[name].bind(crypto.subtle)
      return replace(crypto.subtle, name, (...input) => {
        const result = holdTimeFor(real(...input))
        return sleep(1).then(() => result)
      })
    }),
  ]
  return () => {
    for (const each of undo) each()
    vi.useRealTimers()
  }
}

/** A poll is told from a pause in real work by this: it does not keep its process alive. */
function setPoll(work: () => void, ms: number) {
  let timer = fakeClock.setTimeout(work, ms)
  return {
    [Symbol.toPrimitive]: () => Number(timer),
    unref() {
      fakeClock.clearTimeout(timer)
      timer = fakeClock.setTimeout(work, BEAT - (Date.now() % BEAT))
      return this
    },
  }
}

/** Gives the way back. A spy would keep every call, and be most of a run's memory. */
export function replace(owner: object, name: string, standIn: unknown) {
  const original = owner[name]
  owner[name] = standIn
  return () => {
    owner[name] = original
  }
}

/** A value with its past, since work that is under way may rightly go by what was true when it began. */
export class History<Value> {
  private readonly entries: { value: Value; from: number }[]

  constructor(value: Value) {
    this.entries = [{ value, from: -Infinity }]
  }
  get now() {
    return this.entries.at(-1).value
  }
  get changedAt() {
    return this.entries.at(-1).from
  }
  set(value: Value) {
    this.entries.push({ value, from: Date.now() })
  }
  /** Each value that it has had from `time` on. */
  since(time: number) {
    return this.entries.slice(this.entries.findLastIndex(({ from }) => from < time)).map(({ value }) => value)
  }
}
