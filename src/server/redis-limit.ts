import { once } from 'node:events'
import { Redis } from 'ioredis'
import { RateLimiterRedis } from 'rate-limiter-flexible'
import { type Limit, type Limiter, rateLimited } from '../http/rate-limit.ts'
import { describeError, type Log } from './log.ts'

const TIMEOUT_MS = 250

/** Connects to Redis, and gives a way to share a limit through it. Redis being down stops nothing, not even the start. */
export async function connectRedis(
  url: string,
  log: Log,
): Promise<(local: Limiter, limit: Limit, name: string) => Limiter> {
  const redis = new Redis(url, {
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    commandTimeout: TIMEOUT_MS,
    // Drops a connection that has gone silent, so that requests stop waiting on it.
    socketTimeout: 4 * TIMEOUT_MS,
    retryStrategy: (tries) => Math.min(tries * 100, 2000),
  })
  let isDown = false
  const reportDown = (error: unknown): void => {
    if (!isDown) log.warn(`Redis is unavailable, so this process limits by itself: ${describeError(error)}`)
    isDown = true
  }
  redis.on('error', reportDown)
  await once(redis, 'ready', { signal: AbortSignal.timeout(1000) }).catch(() => {})

  return (local, { count, periodMs }, name) => {
    const options = { points: count, duration: Math.ceil(periodMs / 1000), keyPrefix: `walletgate:${name}` }
    const shared = new RateLimiterRedis({ storeClient: redis, ...options })
    return {
      async charge(client) {
        // Counting here as well means that an outage hands nobody a fresh allowance.
        await local.charge(client)
        try {
          await shared.consume(client)
        } catch (outcome) {
          if (outcome instanceof Error) return reportDown(outcome)
          throw rateLimited((outcome as { msBeforeNext: number }).msBeforeNext)
        }
        if (isDown) log.info('Redis is back.')
        isDown = false
      },
    }
  }
}
