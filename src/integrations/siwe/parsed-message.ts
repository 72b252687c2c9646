import { checksumAddress } from '../../message/address.ts'
import { grammarError, type MessageFields } from '../../message/fields.ts'
import { parseMessage } from '../../message/parse.ts'

/** A message's fields, with the address held to EIP-55. */
export class ParsedMessage implements MessageFields {
  declare scheme?: string
  declare domain: string
  declare address: string
  declare statement?: string
  declare uri: string
  declare version: string
  declare chainId: number
  declare nonce: string
  declare issuedAt: string
  declare expirationTime?: string
  declare notBefore?: string
  declare requestId?: string
  declare resources?: string[]

  constructor(message: string) {
    Object.assign(this, parseMessage(message))
    requireChecksum(this.address)
  }
}

export function requireChecksum(address: string): void {
  if (address !== checksumAddress(address)) {
    throw grammarError('INVALID_ADDRESS', 'address', 2, 1, 'must be written with its EIP-55 checksum')
  }
}
