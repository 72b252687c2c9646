import { readReply } from './read-reply.ts'

export interface Post {
  url: string
  headers: Record<string, string>
  body: string
}

export interface PostReply {
  status: number
  /** The start of the body, unless the status is 2xx. */
  text: string
  retryAfter: string | null | undefined
}

export const MAX_TEXT = 1024

/** Follows no redirect. An error's `code` is the system's, or `TIMED_OUT`. */
export async function post({ url, headers, body }: Post, timeoutMs: number): Promise<PostReply> {
  const signal = AbortSignal.timeout(timeoutMs)
  try {
    const response = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal })
    const reply = { status: response.status, text: '', retryAfter: response.headers.get('retry-after') }
    if (response.ok) await response.body?.cancel()
    else reply.text = (await readReply(response, MAX_TEXT).catch(() => reply)).text
    return reply
  } catch (error) {
    const code: unknown = signal.aborted ? 'TIMED_OUT' : Object(Object(error).cause).code
    throw Object.assign(new Error(), { code })
  }
}
