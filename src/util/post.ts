export interface Post {
  url: string
  headers: Record<string, string>
  body: string
}

/** Resolves to the reply's status, and follows no redirect. An error's `code` is the system's, or `TIMED_OUT`. */
export async function post({ url, headers, body }: Post, timeoutMs: number): Promise<number> {
  const signal = AbortSignal.timeout(timeoutMs)
  try {
    const response = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal })
    await response.body?.cancel()
    return response.status
  } catch (error) {
    throw signal.aborted ? Object.assign(new Error(), { code: 'TIMED_OUT' }) : error
  }
}
