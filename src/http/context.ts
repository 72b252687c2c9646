import type { Engine } from '../engine/core/engine.ts'
import { type Cookies, createCookies } from './cookies.ts'
import { createLimiter, type Limiter } from './rate-limit.ts'

/** The engine, with what HTTP adds to it. */
export interface HttpContext {
  readonly engine: Engine
  readonly cookies: Cookies
  readonly limiter: Limiter | undefined
}

export function createHttpContext(engine: Engine): HttpContext {
  const { config } = engine
  return {
    engine,
    cookies: createCookies(config),
    limiter: config.rateLimit ? createLimiter(config.rateLimit, config.now) : undefined,
  }
}
