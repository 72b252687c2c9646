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

export interface ClientOperations {
  addClient(client: ClientRecord, stamp: Stamp): Promise<void>
  findClient(id: string): Promise<ClientRecord | undefined>
  /** Oldest first. */
  listClients(): Promise<ClientRecord[]>
  setClientSecret(id: string, secretHash: string, stamp: Stamp): Promise<void>
  /** Its consents, logins and tokens go with it. */
  removeClient(id: string, stamp: Stamp): Promise<void>
}
