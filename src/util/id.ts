import { randomHex } from './random.ts'

let last = 0

/** A UUIDv7. Each sorts after the one before, so indexes grow at their end and listings can page by id. */
export function createId(): string {
  // 48 bits of milliseconds and 12 of counter do not fit a number, so the counter has 10.
  last = Math.max(last + 1, Date.now() * 1024)
  const time = Math.floor(last / 1024)
    .toString(16)
    .padStart(12, '0')
  const counter = (0x7000 + (last % 1024)).toString(16)
  const random = randomHex()
  return `${time.slice(0, 8)}-${time.slice(8)}-${counter}-8${random.slice(0, 3)}-${random.slice(3, 15)}`
}

/** Whether `id` could name a user or a session. Anything else need not reach the database. */
export function isId(id: unknown): id is `${string}-${string}` {
  return typeof id === 'string' && /^[\da-f-]{36}$/.test(id)
}
