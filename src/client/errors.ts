import type { ClientError, ClientErrorCode } from './types.ts'

export function clientError(
  code: ClientErrorCode,
  message: string,
  details?: Pick<ClientError, 'status' | 'links'>,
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

export function fromWallet(error: unknown): ClientError {
  const { code, message } = Object(error) as { code?: unknown; message?: string }
  // 5000 is WalletConnect's code for a refusal.
  if (code === 4001 || code === 5000) return declined()
  if (code === -32_002) {
    return clientError('REQUEST_PENDING', 'Your wallet already has a request open. Answer it there, then try again.')
  }
  if (code === 4100) return walletLocked()
  return clientError(
    'WALLET_ERROR',
    `Your wallet could not do that (${String(message ?? error).slice(0, 120)}). Try again.`,
  )
}
