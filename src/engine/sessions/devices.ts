// What a session knows of where it is used. None of it enters the audit trail.
import { LRUCache } from 'lru-cache'
import type { ListedSession, Session } from '../../identity.ts'
import type { Caller } from '../core/caller.ts'
import { toOptionalTime } from '../core/public-shapes.ts'
import type { SessionRecord } from '../core/store/sessions.ts'

const PROGRAM = /^(?:curl|wget|node|undici|bun|deno|axios|okhttp|python|go-http-client|postman)/i
const names = new LRUCache<string, string>({ max: 1000 })

export function deviceOf({ userAgent, clientAddress }: Caller): Pick<SessionRecord, 'userAgent' | 'clientAddress'> {
  const clean = (text: string | undefined, max: number): string | null =>
    text?.slice(0, max).replace(/[^ -~]/g, '?') || null
  return { userAgent: clean(userAgent, 300), clientAddress: clean(clientAddress?.replace(/^::ffff:(?=\d+\.)/, ''), 64) }
}

/** Such as "Firefox on Windows". It is made of known names only, since it also stands in text that a wallet shows. */
export async function nameDevice(userAgent: string | null): Promise<string> {
  if (!userAgent) return 'Unknown device'
  let name = names.get(userAgent)
  if (name === undefined) {
    const { default: bowser } = await import('bowser')
    const { browser, os } = bowser.parse(userAgent)
    // For a browser that it does not know, bowser repeats the header's own words.
    const known = Object.values(bowser.BROWSER_MAP).find((each) => each === browser.name)
    const program = known ?? PROGRAM.exec(userAgent)?.[0]
    name = os.name ? `${program ?? 'A browser'} on ${os.name}` : (program ?? 'Unknown device')
    names.set(userAgent, name)
  }
  return name
}

export async function withDevice(session: Session, record: SessionRecord): Promise<ListedSession> {
  const { userAgent, clientAddress, lastUsedAt } = record
  return { ...session, device: await nameDevice(userAgent), clientAddress, lastUsedAt: toOptionalTime(lastUsedAt) }
}
