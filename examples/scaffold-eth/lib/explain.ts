/** A sentence for the user. The full text of a wallet's error is written for developers. */
export function explain(error: Error): string {
  if (isDeclined(error)) return 'You declined the request in your wallet. Try again when you are ready.'
  return 'shortMessage' in error ? String(error.shortMessage) : error.message
}

/** 4001 is EIP-1193's code for a refusal. Libraries wrap it, so each `cause` is checked too. */
function isDeclined(error: unknown): boolean {
  if (typeof error !== 'object' || error === null) return false
  return ('code' in error && error.code === 4001) || ('cause' in error && isDeclined(error.cause))
}
