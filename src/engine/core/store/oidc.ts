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

/** What the provider keeps: a code, a token, a grant, or a login under way. */
export interface ArtifactRecord {
  /** Of its kind and its id, which is the secret. */
  idHash: string
  payload: string
  consumedAt: number | null
  expiresAt: number
}

export interface OidcOperations {
  /** Oldest first. */
  listConsents(userId: string): Promise<(ConsentRecord & { name: string })[]>
  /** Also ends the user's logins to that app. `false` if there was no consent. */
  revokeConsent(session: SessionRecord, clientId: string, at: number): Promise<boolean>
  /** Records the consent if it is new, and gives the id of the session's login to the app. */
  beginLogin(session: SessionRecord, clientId: string, at: number): Promise<string>
  findLogin(id: string): Promise<(LoginRecord & { tokenHash: string; role: string | null }) | undefined>

  putArtifact(artifact: Omit<ArtifactRecord, 'consumedAt'>): Promise<void>
  findArtifact(idHash: string): Promise<ArtifactRecord | undefined>
  /** `true` for one caller only. */
  consumeArtifact(idHash: string, at: number): Promise<boolean>
  deleteArtifact(idHash: string): Promise<void>
}
