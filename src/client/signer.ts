import type { Identity } from '../identity.ts'
import { createApi } from './api.ts'
import { clientError } from './errors.ts'
import type { Signed } from './verify.ts'

/** A viem account, or an ethers wallet. */
type MessageSigner =
  | { address: string; signMessage(input: { message: string }): Promise<string> }
  | { getAddress(): Promise<string>; signMessage(message: string): Promise<string> }

interface SignerOptions {
  /** Where the REST routes are, such as `https://auth.app.example/auth`. An origin alone stands for its `/auth`. */
  baseUrl: string
  signer: MessageSigner
  chainId?: number
}

/**
 * Signs in with no browser, as a bot or a command-line tool does. It rejects with a `ClientError`.
 *
 * @example
 * const { token } = await signInWithSigner({ baseUrl: 'https://auth.app.example/auth', signer: account })
 */
export async function signInWithSigner({
  baseUrl,
  signer,
  chainId,
}: SignerOptions): Promise<Identity & { token: string }> {
  if (!/^https?:\/\/[^/]/.test(baseUrl)) throw clientError('BAD_REQUEST', 'baseUrl must be a whole http(s) URL.')
  const { host, origin, pathname } = new URL(baseUrl)
  const storage = { getItem: () => null, setItem() {} }
  const api = createApi({ baseUrl: origin + (pathname === '/' ? '/auth' : pathname), mode: 'bearer', storage })
  const isEthers = 'getAddress' in signer
  const address = isEthers ? await signer.getAddress() : signer.address
  const { message, secret } = await api.issue<Signed>({ address, chainId })

  // No wallet stands between, so a server could otherwise have another site's challenge signed.
  const head = `${host} wants you to sign in with your Ethereum account:\n${address}\n`
  const lines = String(message).split('\n')
  if (!String(message).toLowerCase().startsWith(head.toLowerCase()) || !lines.includes(`URI: ${origin}`)) {
    throw clientError(
      'DOMAIN_MISMATCH',
      `The server's message is not for ${origin}, so it was not signed. Use its API_ORIGIN in baseUrl.`,
    )
  }
  const signature = await (isEthers ? signer.signMessage(message) : signer.signMessage({ message }))
  return api.request('POST', '/verify', { message, signature, secret })
}
