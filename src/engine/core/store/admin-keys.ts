import type { Stamp } from './audit.ts'

export interface AdminKeyRecord {
  id: string
  name: string
  keyHash: string
  createdAt: number
  revokedAt: number | null
}

export interface AdminKeyOperations {
  addAdminKey(key: AdminKeyRecord, stamp: Stamp): Promise<void>
  findAdminKey(keyHash: string): Promise<AdminKeyRecord | undefined>
  /** The live ones, oldest first. */
  listAdminKeys(): Promise<AdminKeyRecord[]>
  /** `false` if there is no such live key. */
  revokeAdminKey(id: string, stamp: Stamp): Promise<boolean>
}
