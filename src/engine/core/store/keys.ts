import type { Stamp } from './audit.ts'

/** Access tokens and OIDC have a key set each, so that no token passes as the other kind. */
export type KeyPurpose = 'access' | 'oidc'

export interface KeyRecord {
  id: string
  purpose: KeyPurpose
  publicJwk: string
  /** The private key, as a JWE under the secret. */
  sealedJwk: string
  createdAt: number
  retiredAt: number | null
}

export interface KeyOperations {
  /** Newest first. */
  listKeys(purpose: KeyPurpose): Promise<KeyRecord[]>
  /** Does nothing if another replica has added a key since `seen` was listed. */
  addKey(key: KeyRecord, seen: KeyRecord[]): Promise<void>
  /** Retires every other key of its purpose, and deletes those retired up to `deleteUpTo`. */
  rotateKeys(key: KeyRecord, deleteUpTo: number, stamp: Stamp): Promise<void>
}
