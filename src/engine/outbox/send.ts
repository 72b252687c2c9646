// A delivery that is one POST.
import { post } from '#post'
import { moveCredentials } from '../../util/basic-auth.ts'
import type { Post } from '../../util/post.ts'
import { readRetryAfterMs } from '../../util/read-reply.ts'
import type { Outcome } from './outbox.ts'

const TIMEOUT_MS = 10_000
const MAX_SAID = 200

/** A reply with one of the `finalStatuses` is not tried again. */
export async function send(request: Post, finalStatuses: number[] = []): Promise<Outcome> {
  const { url, headers: credentials } = moveCredentials(request.url)
  const headers = { 'user-agent': 'Walletgate', ...credentials, ...request.headers }
  try {
    const { status, text, retryAfter } = await post({ url, headers, body: request.body }, TIMEOUT_MS)
    if (status >= 200 && status < 300) return { status: 'delivered' }
    return {
      status: finalStatuses.includes(status) ? 'give up' : 'retry',
      reason: `answered ${status}`,
      said: excerpt(text, url),
      pauseMs: readRetryAfterMs(retryAfter),
    }
  } catch (error) {
    const { code } = error as { code?: string }
    const reason = code === 'TIMED_OUT' ? 'timed out' : `could not be reached${code ? ` (${code})` : ''}`
    return { status: 'retry', reason }
  }
}

/** The start of a reply, on one line. An error page often repeats the URL, whose path and query may be a secret. */
function excerpt(text: string, url: string): string {
  const { pathname, search } = new URL(url)
  const secrets = [pathname, ...search.slice(1).split('&')].filter((part) => part.length > 1)
  const line = secrets.reduce((rest, secret) => rest.replaceAll(secret, '…'), text).replace(/[\p{C}\s]+/gu, ' ')
  return [...line.trim()].slice(0, MAX_SAID).join('')
}
