import type { MessageFields } from '../../message/fields.ts'
import { formatMessage } from '../../message/format.ts'
import { createNonce } from '../../message/nonce.ts'
import { ParsedMessage, requireChecksum } from './parsed-message.ts'
import type { Provider } from './provider.ts'
import { type ResponseFor, type VerifyOptsFor, type VerifyParams, verify } from './verify.ts'

export type VerifyOpts = VerifyOptsFor<SiweMessage>
export type SiweResponse = ResponseFor<SiweMessage>

type Given = Partial<Omit<MessageFields, 'chainId'>> & { chainId?: number | string }

const OMITTED_WHEN_EMPTY = ['scheme', 'expirationTime', 'notBefore', 'requestId'] as const

let hasWarned = false

/** A drop-in for the class of `siwe` 2 and 3. */
export class SiweMessage extends ParsedMessage {
  constructor(message: string | Given) {
    if (typeof message === 'string') {
      super(message)
      return
    }
    const { chainId, nonce, issuedAt } = message
    const isDigits = /^\d+$/.test(String(chainId))
    const filled = {
      chainId: isDigits ? Number(chainId) : chainId,
      nonce: nonce || createNonce(),
      issuedAt: issuedAt || new Date().toISOString(),
    }
    super(write({ ...message, ...filled } as MessageFields))
    for (const name of OMITTED_WHEN_EMPTY) if (message[name] === '') this[name] = ''
  }

  toMessage(): string {
    return write(this)
  }

  prepareMessage(): string {
    return this.toMessage()
  }

  /** On failure it rejects with the response itself, unless `suppressExceptions` is set. */
  async verify(params: VerifyParams, opts: VerifyOpts = {}): Promise<SiweResponse> {
    const response = await verify<SiweMessage>(this, params, opts)
    if (response.success || opts.suppressExceptions) return response
    throw response
  }

  /** @deprecated Use `verify`, and give it a `domain` and a `nonce`. */
  async validate(signature: string, provider?: Provider): Promise<SiweMessage> {
    if (!hasWarned) console.warn('SiweMessage.validate() is deprecated, and checks no domain or nonce. Use verify().')
    hasWarned = true
    const { success, error } = await verify<SiweMessage>(this, { signature }, { provider })
    if (!success) throw error
    return this
  }
}

function write(fields: MessageFields): string {
  const written = { ...fields, version: String(fields.version) }
  for (const name of OMITTED_WHEN_EMPTY) written[name] ||= undefined
  if (written.statement === null) written.statement = ''
  const text = formatMessage(written)
  requireChecksum(fields.address)
  return text
}
