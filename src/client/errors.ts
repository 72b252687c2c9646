import { nameChain } from '../message/chain-names.ts'
import type { ClientError, ClientErrorCode } from './types.ts'

export function clientError(
  code: ClientErrorCode,
  message: string,
  details?: Pick<ClientError, 'status' | 'links' | 'field' | 'canMove' | 'chains'>,
): ClientError {
  return Object.assign(new Error(message), { code }, details)
}

export function noWallet(): ClientError {
  return clientError('NO_WALLET', 'No wallet was found in this browser. Install one, then reload the page.')
}

export function walletLocked(): ClientError {
  return clientError('WALLET_LOCKED', 'Your wallet is locked or shares no account. Unlock it, then try again.')
}

export function declined(): ClientError {
  return clientError('REQUEST_REFUSED', 'You declined the request in your wallet. Try again when you are ready.')
}

export function wrongChain(chainId: number, chains: number[]): ClientError {
  const message = `Your wallet is on ${nameChain(chainId)}. Switch it to ${chains.map(nameChain).join(' or ')}.`
  return clientError('UNSUPPORTED_CHAIN', message, { chains })
}

export const NO_COOKIE =
  "Signing in needs a cookie, which your browser did not keep. If you allow cookies here, tell the site's owner."

/** `cause` is for the site's developer. */
export function cookieBlocked(cause: string): ClientError {
  console.error(`Walletgate: the browser did not send its cookie back. ${cause}`)
  return clientError('COOKIE_BLOCKED', NO_COOKIE)
}

/** Whether the server will not have this account, however often it signs. */
export function isRefusal({ code }: ClientError): boolean {
  return code === 'ACCESS_DENIED' || code === 'SIGNUP_DISABLED' || code === 'USER_DISABLED'
}

export function fromWallet(error: unknown): ClientError {
  const { code, message, cause } = Object(error) as { code?: unknown; message?: string; cause?: { code?: unknown } }
  // 5000 is WalletConnect's code for a refusal. MetaMask wraps one for Solana, where other wallets have only words.
  if (
    code === 4001 ||
    code === 5000 ||
    cause?.code === 4001 ||
    /^user (?:rejected|denied|declined|cancel)/i.test(`${message}`)
  )
    return declined()
  if (code === -32_002) {
    return clientError('REQUEST_PENDING', 'Your wallet already has a request open. Answer it there, then try again.')
  }
  if (code === 4100) return walletLocked()
  return clientError(
    'WALLET_ERROR',
    `Your wallet could not do that (${String(message ?? error).slice(0, 120)}). Try again.`,
  )
}
