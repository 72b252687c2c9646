import type { Config } from '../engine/core/config.ts'

/** The address to send someone back to, if it lies in an allowed origin. Anything else would be an open redirect. */
export function readReturnTo({ apiOrigin, origins }: Config, text: string): string | undefined {
  if (text.length > 2000 || !URL.canParse(text, apiOrigin)) return undefined
  const { href, origin } = new URL(text, apiOrigin)
  // A blob: URL has its maker's origin, and one with a user name reads as if it led elsewhere.
  return origins.includes(origin) && href.startsWith(`${origin}/`) ? href : undefined
}
