import { Redis } from 'ioredis'
import { describeError } from '../../server/log.ts'
import { fault, ok, type Result } from './report.ts'

export async function checkRedis(url: string): Promise<Result> {
  const redis = new Redis(url, {
    lazyConnect: true,
    retryStrategy: () => null,
    connectTimeout: 3000,
    commandTimeout: 3000,
  })
  let cause: unknown
  redis.on('error', (error) => {
    cause ??= error
  })
  try {
    await redis.ping()
    return ok('It answers.')
  } catch (error) {
    return fault(`It does not answer, so each replica would limit by itself: ${describeError(cause ?? error)}`)
  } finally {
    redis.disconnect()
  }
}
