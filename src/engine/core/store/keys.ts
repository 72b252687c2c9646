import type { Stamp } from './audit.ts'

export interface KeyRecord {
  id: string
  publicJwk: string
  /** The private key, as a JWE under the secret. */
  sealedJwk: string
  createdAt: number
  retiredAt: number | null
}

export interface KeyOperations {
  /** Newest first. */
  listKeys(): Promise<KeyRecord[]>
  addKey(key: KeyRecord): Promise<void>
  /** Retires every other key, and deletes those retired up to `deleteUpTo`. */
  rotateKeys(key: KeyRecord, deleteUpTo: number, stamp: Stamp): Promise<void>
}
