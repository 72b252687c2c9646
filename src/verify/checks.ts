// What every sign-in must pass, whether through the library or the engine.
import { AuthError } from '../errors.ts'
import type { MessageFields } from '../message/fields.ts'
import { parseTime } from '../message/time.ts'

const NOT_BEFORE_LEEWAY_MS = 30_000
const ZERO_ADDRESS = `0x${'0'.repeat(40)}`

export function checkSigner({ address, chainId }: Pick<MessageFields, 'address' | 'chainId'>): void {
  if (chainId === 0) throw new AuthError('UNSUPPORTED_CHAIN', "Chain 0 does not exist. Use the wallet's own chain id.")
  if (address === ZERO_ADDRESS) throw new AuthError('INVALID_ADDRESS', 'The zero address cannot sign in.')
}

/** `Issued At` never refuses: users' clocks are wrong, and the nonce gives freshness. */
export function checkTimes(fields: Pick<MessageFields, 'expirationTime' | 'notBefore'>, now: number): void {
  const { expirationTime, notBefore } = fields
  const clock = (): string => `it is now ${new Date(now).toISOString()}`
  if (expirationTime !== undefined && !(now < parseTime(expirationTime))) {
    throw new AuthError('EXPIRED_MESSAGE', `The message expired at ${expirationTime}, and ${clock()}. Sign a new one.`)
  }
  if (notBefore !== undefined && !(now + NOT_BEFORE_LEEWAY_MS >= parseTime(notBefore))) {
    throw new AuthError('NOT_YET_VALID_MESSAGE', `The message is not valid before ${notBefore}, and ${clock()}.`)
  }
}
