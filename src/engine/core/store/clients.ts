// The apps that use this server as their OpenID provider, which OIDC calls clients.
import type { Stamp } from './audit.ts'

export interface ClientRecord {
  id: string
  name: string
  /** `null` for a public client. */
  secretHash: string | null
  /** These two are separated by spaces. */
  redirectUris: string
  postLogoutUris: string
  backchannelLogoutUri: string | null
  role: string | null
  skipsConsent: 0 | 1
  createdAt: number
}

export type ClientChanges = Partial<Omit<ClientRecord, 'id' | 'secretHash' | 'createdAt'>>

export interface ClientOperations {
  addClient(client: ClientRecord, stamp: Stamp): Promise<void>
  findClient(id: string): Promise<ClientRecord | undefined>
  /** Oldest first. */
  listClients(): Promise<ClientRecord[]>
  /** The back-channel URIs, by client id. */
  listLogoutUris(): Promise<Map<string, string>>
  changeClient(id: string, changes: ClientChanges, stamp: Stamp): Promise<void>
  setClientSecret(id: string, secretHash: string, stamp: Stamp): Promise<void>
  /** Its tokens stop at once, and then its logins are ended. Only `listLogoutUris` still finds it. */
  removeClient(id: string, stamp: Stamp): Promise<void>
  /** Finishes any removal that was cut off, and deletes the removed clients that are owed no logout. */
  pruneClients(now: number): Promise<void>
}
