import { LRUCache } from 'lru-cache'
import { AuthError } from '../errors.ts'

export interface Limit {
  count: number
  periodMs: number
}

export interface Limiter {
  /** Throws `RATE_LIMITED` once the client is over its limit. */
  charge(client: string): Promise<void> | void
}

const MAX_CLIENTS = 50_000

/** Counts in this process alone. It forgets the quietest clients first, so a flood of addresses cannot fill memory. */
export function createLimiter({ count, periodMs }: Limit, now: () => number): Limiter {
  const windows = new LRUCache<string, { used: number; endsAt: number }>({ max: MAX_CLIENTS })
  return {
    charge(client) {
      const time = now()
      let window = windows.get(client)
      if (!window || window.endsAt <= time) {
        window = { used: 0, endsAt: time + periodMs }
        windows.set(client, window)
      }
      if (++window.used > count) throw rateLimited(window.endsAt - time)
    },
  }
}

export function rateLimited(waitMs: number): AuthError {
  const retryAfterSeconds = Math.max(1, Math.ceil(waitMs / 1000))
  return new AuthError('RATE_LIMITED', `Too many sign-in requests. Try again in ${retryAfterSeconds} s.`, {
    retryAfterSeconds,
  })
}

/** Who is counted: an IPv4 address, or an IPv6 /64, since one subscriber has all of that. */
export function toClientKey(address: string): string {
  const ipv4 = /^(?:::ffff:)?(\d{1,3}(?:\.\d{1,3}){3})(?::\d+)?$/i.exec(address)?.[1]
  if (ipv4) return ipv4
  const url = `http://[${address.replace(/^\[|\](?::\d+)?$|%.*/g, '')}]`
  if (!URL.canParse(url)) return 'unknown'
  const canonical = new URL(url).hostname.slice(1, -1)
  if (canonical.startsWith('::ffff:')) return canonical
  const [head = [], tail = []] = canonical.split('::').map((half) => half.split(':').filter(Boolean))
  const zeros = new Array<string>(8 - head.length - tail.length).fill('0')
  return `${[...head, ...zeros, ...tail].slice(0, 4).join(':')}::/64`
}
