// Why the last session ended. The server tells a browser only that it has none, so the tabs keep a note between them.
import type { Session } from '../identity.ts'
import type { Api, LastSession } from './api.ts'
import type { ClientOptions, EndReason } from './types.ts'

export interface EndReasons {
  /** For an end that this tab brought about. */
  record(reason: EndReason): void
  /** Takes in what the server has just said, and gives the reason if a session has ended. */
  observe(session: Session | undefined): EndReason | undefined
}

// The server's time comes in whole seconds, and may be one behind.
const CLOCK_SLACK_MS = 2000

export function createEndReasons(api: Api, { mode = 'cookie' }: ClientOptions): EndReasons {
  const load = (): LastSession => api.load().lastSessions?.[mode] ?? {}

  function save(last: LastSession): void {
    // Each write has the other tabs ask the server, and then come here.
    if (JSON.stringify(last) !== JSON.stringify(load()))
      api.save({ lastSessions: { ...api.load().lastSessions, [mode]: last } })
  }

  return {
    record: (endReason) => save({ endReason }),
    observe(session) {
      const { expiresAt } = load()
      if (session) save({ expiresAt: session.expiresAt })
      else if (expiresAt !== undefined)
        save({ endReason: Date.parse(expiresAt ?? '') < api.serverTime + CLOCK_SLACK_MS ? 'expired' : 'revoked' })
      return load().endReason
    },
  }
}
