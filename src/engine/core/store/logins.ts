import type { Page } from '../../../util/paged.ts'
import type { SessionRecord } from './sessions.ts'

export interface ConsentRecord {
  userId: string
  clientId: string
  createdAt: number
}

/** One session's use of one app. The app knows its id as `sid`, and is sent a logout when it ends. */
export interface LoginRecord {
  id: string
  sessionId: string
  userId: string
  clientId: string
  /** The session's. */
  expiresAt: number | null
}

/** A login to an app that keeps its own session, and so must be told when it ends. */
export interface BackChannelSession extends Pick<LoginRecord, 'id' | 'userId' | 'sessionId'> {
  /** The app's. */
  role: string | null
  /** `null` for a key's session. */
  proofCheckedAt: number | null
}

export interface LoginOperations {
  /** Oldest first. */
  listConsents(userId: string): Promise<(ConsentRecord & { name: string })[]>
  /** Also ends the user's logins to that app. `false` if there was no consent. */
  revokeConsent(session: SessionRecord, clientId: string, at: number): Promise<boolean>
  /** Records the consent if it is new, and gives the id of the session's login to the app. */
  beginLogin(session: SessionRecord, clientId: string, at: number): Promise<string>
  /** Its tokens stop, and its app is sent a logout. The session and the consent stay. */
  endLogin(login: Pick<LoginRecord, 'id' | 'userId'>, at: number): Promise<void>
  findLogin(id: string): Promise<(LoginRecord & { tokenHash: string; role: string | null }) | undefined>
  /** Of one app, or of all. */
  listBackChannelSessions(page: Page, clientId?: string): Promise<BackChannelSession[]>
}
