import { LRUCache } from 'lru-cache'
import { AuthError } from '../../errors.ts'
import { HOUR_MS, isFuture } from '../../util/duration.ts'
import type { Config } from './config.ts'

/** Runs `work` once for all who ask for the same key at the same time. */
export type SingleFlight = <Result>(key: string, work: () => Promise<Result>) => Promise<Result>

/** How long past `RECHECK_PERIOD` a chain's last answer stands while the chain cannot be reached. */
export const OUTAGE_GRACE_MS = HOUR_MS

const OUTAGE_PAUSE_MS = 10_000

export function createSingleFlight(config: Config): SingleFlight {
  const running = new Map<string, Promise<unknown>>()
  // Without a pause, every request would wait out the time-outs of an endpoint that is down.
  const outages = new LRUCache<string, { error: AuthError; until: number }>({ max: 10_000 })

  async function run<Result>(key: string, work: () => Promise<Result>): Promise<Result> {
    try {
      return await work()
    } catch (error) {
      if (isOutage(error))
        outages.set(key, { error, until: config.now() + Math.min(OUTAGE_PAUSE_MS, config.recheckPeriod) })
      throw error
    }
  }

  return <Result>(key: string, work: () => Promise<Result>) => {
    const outage = outages.get(key)
    if (outage && config.now() < outage.until && !isFuture(outage.until, config.now()))
      return Promise.reject(outage.error)
    let result = running.get(key)
    if (!result) {
      result = run(key, work).finally(() => running.delete(key))
      running.set(key, result)
    }
    return result as Promise<Result>
  }
}

export function isOutage(error: unknown): error is AuthError {
  return error instanceof AuthError && error.code === 'CHAIN_UNAVAILABLE'
}
