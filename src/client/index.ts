import { createIdleClient } from './client.ts'
import type { Client, ClientOptions } from './types.ts'

export type { Identity, Session, User } from '../identity.ts'
export { signInWithSigner } from './signer.ts'
export type { Client, ClientError, ClientOptions, ClientState, Wallet } from './types.ts'

/**
 * The browser's side of signing in. It starts at once to look for wallets and for a session; on a server it stays idle.
 *
 * @example
 * const client = createClient()
 * button.onclick = () => client.signIn()
 */
export function createClient(options: ClientOptions = {}): Client {
  const { start, ...client } = createIdleClient(options)
  if (typeof document !== 'undefined') start()
  return client
}
