import type { Config } from '../engine/core/config.ts'

// Encoded, it must fit in a proxy's header buffer and in the next request's first line.
const MAX_ENCODED_LENGTH = 6000

/** The address to send someone back to, if it lies in an allowed origin. Anything else would be an open redirect. */
export function readReturnTo({ apiOrigin, origins }: Config, text: string): string | undefined {
  if (!URL.canParse(text, apiOrigin)) return undefined
  const { href, origin } = new URL(text, apiOrigin)
  // A blob: URL has its maker's origin, and one with a user name reads as if it led elsewhere.
  if (!origins.includes(origin) || !href.startsWith(`${origin}/`)) return undefined
  return encodeURIComponent(href).length > MAX_ENCODED_LENGTH ? `${origin}/` : href
}
