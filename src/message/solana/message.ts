// Sign In With Solana: ERC-4361's fields in its order, with no scheme, and one blank line where there is no statement.
import { checkField, type Field, grammarError, type MessageFields } from '../fields.ts'
import type { Flaw } from '../flaw.ts'
import { formatWith } from '../format.ts'
import { addLabelledLines, type Spell } from '../layout.ts'
import { Lines, readSite, readTail } from '../lines.ts'
import { checkAddress } from './account.ts'

/** The standard makes all but `domain` and `address` optional. These are required, since a sign-in needs them. */
export interface SolanaMessageFields extends Omit<MessageFields, 'scheme' | 'chainId'> {
  /** Such as `mainnet`, `solana:devnet` or a CAIP-2 id. It has no bearing on the account. */
  chainId?: string
}

export const GREETING = ' wants you to sign in with your Solana account:'

const CHECKS: Partial<Record<Field, (value: string) => Flaw | undefined>> = {
  address: checkAddress,
  chainId: checkCluster,
}

/**
 * Reads a Sign In With Solana message, or throws an `AuthError` with the field, line, column and rule at fault.
 *
 * @example
 * const { address, nonce } = parseMessage(text)
 */
export function parseMessage(text: string): SolanaMessageFields {
  const lines = new Lines(text)
  const fields = {
    domain: checkField('domain', readSite(lines, GREETING), 1, 0),
    address: lines.required('address', '', checkAddress),
    statement: readStatement(lines),
    uri: lines.required('uri', 'URI: '),
    version: lines.required('version', 'Version: '),
    chainId: lines.optional('chainId', 'Chain ID: ', checkCluster),
    ...readTail(lines),
  }
  // A wallet cannot read an empty field, and would check nothing of such a message.
  if (fields.requestId !== '') return fields
  throw grammarError('UNABLE_TO_PARSE', 'requestId', lines.all.lastIndexOf('Request ID: ') + 1, 13, 'must not be empty')
}

/**
 * Writes a Sign In With Solana message, or throws an `AuthError` for a field that the grammar forbids.
 *
 * @example
 * const text = formatMessage({ domain, address, uri, version: '1', chainId: 'mainnet', nonce, issuedAt })
 */
export function formatMessage(fields: SolanaMessageFields): string {
  const spell: Spell = (field, value, line, indent) => checkField(field, value, line, indent, CHECKS[field])
  return formatWith(fields, () => {
    const lines = [spell('domain', fields.domain, 1, 0) + GREETING, spell('address', fields.address, 2, 0), '']
    // Wallets leave out an empty field.
    if (fields.statement) lines.push(spell('statement', fields.statement, 4, 0), '')
    return addLabelledLines(lines, { ...fields, requestId: fields.requestId || undefined }, spell, false)
  })
}

function readStatement(lines: Lines): string | undefined {
  if (!lines.skip('')) throw lines.expected('statement', 'a blank line after the address')
  // Given two blank lines, a wallet would take every field for the statement, and check none.
  if (lines.peek() === '') throw lines.expected('statement', 'the statement or the URI, after one blank line only')
  if (lines.peek(1) !== '' && lines.peek()?.startsWith('URI: ')) return undefined
  const statement = lines.required('statement', '')
  if (!lines.skip('')) throw lines.expected('statement', 'a blank line after the statement, which is a single line')
  return statement
}

function checkCluster(id: string): Flaw | undefined {
  if (/^(?:solana:)?(?:(?:main|dev|test|local)net|[1-9A-HJ-NP-Za-km-z]{32})$/.test(id)) return undefined
  return [0, 'must be mainnet, devnet, testnet, localnet or a CAIP-2 id']
}
