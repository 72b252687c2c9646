// The asking browser's side of a hand-off. A phone may reload the page while its user is in the wallet app.
import type { Api } from './api.ts'
import type { ServerInfo } from './server-info.ts'
import { isWebPage } from './site.ts'
import type { ClientError, ClientOptions, Handoff } from './types.ts'

type Started = Handoff & { secret?: string }

export interface Handoffs {
  start(url: string | undefined): Promise<void>
  finish<Reply>(code: string): Promise<Reply>
  /** Takes up the one that this tab had before a reload. */
  resume(): void
  pause(): void
  forget(): void
}

const POLL_MS = 1500

export function createHandoffs(
  api: Api,
  server: ServerInfo,
  options: ClientOptions,
  report: (handoff: Handoff | undefined) => void,
): Handoffs {
  const key = `${api.storageKey}${options.mode === 'ticket' ? ' ticket' : ''}`
  let current: Started | undefined
  let timer: ReturnType<typeof setTimeout> | undefined
  let turn = 0

  function pause(): void {
    turn++
    clearTimeout(timer)
  }

  function set(next: Started | undefined): void {
    pause()
    const hasChanged = next?.id !== current?.id || next?.status !== current?.status
    current = next
    if (next && next.status !== 'ended') timer = setTimeout(poll, POLL_MS)
    if (!hasChanged) return
    try {
      sessionStorage.setItem(key, JSON.stringify(next?.status === 'ended' ? null : (next ?? null)))
    } catch {}
    report(next && { id: next.id, url: next.url, expiresAt: next.expiresAt, status: next.status })
  }

  async function poll(): Promise<void> {
    const [asked, own] = [current as Started, turn]
    const { status } = await api
      .request<Handoff>('GET', `/handoffs/${asked.id}`)
      // An outage ends nothing.
      .catch((error: ClientError) => (error.status === 401 ? { status: 'ended' as const } : asked))
    if (own === turn) set({ ...asked, status })
  }

  return {
    // Wallet vendors' hosts see the link, so the page's query stays out of it.
    async start(url = isWebPage() ? location.origin + location.pathname : undefined) {
      pause()
      const own = turn
      const started = await api.request<Started>('POST', '/handoffs', {
        url,
        mode: options.mode,
        expiresIn: options.expiresIn,
      })
      if (!started.secret) await server.checkCookie()
      if (own === turn) set({ ...started, status: 'waiting' })
    },
    finish: (code) => api.request('POST', `/handoffs/${current?.id}/finish`, { code, secret: current?.secret }),
    resume() {
      try {
        set(current ?? JSON.parse(sessionStorage.getItem(key) ?? 'null') ?? undefined)
      } catch {}
    },
    pause,
    forget: () => set(undefined),
  }
}
