import type { ClientState } from '../client/types.ts'

/** What the user should be told while a sign-in is under way, else `undefined`. */
export function describeProgress({ status, isAwaitingApproval }: ClientState): string | undefined {
  if (status === 'connecting') return 'Connect in your wallet…'
  if (status === 'signing') return 'Confirm in your wallet…'
  if (status === 'verifying')
    return isAwaitingApproval ? 'Waiting for the other owners to approve…' : 'Checking the signature…'
  return undefined
}

export function shortAddress(address: string): string {
  return `${address.slice(0, 6)}…${address.slice(-4)}`
}
