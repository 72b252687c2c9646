import { AuthError } from '../errors.ts'
import { spellChecked } from './address.ts'
import { checkField, checkSize, type Field, type MessageFields } from './fields.ts'
import { layOut } from './layout.ts'

/**
 * Writes an ERC-4361 message, or throws an `AuthError` for a field that the grammar forbids.
 * The address is written checksummed, as wallets expect.
 *
 * @example
 * const text = formatMessage({ domain, address, uri, version: '1', chainId: 1, nonce, issuedAt })
 */
export function formatMessage(fields: MessageFields): string {
  return formatWith(fields, () => layOut(fields, spell))
}

/** The checks around any family's layout. */
export function formatWith(fields: Pick<MessageFields, 'resources'>, write: () => string): string {
  if (typeof fields !== 'object' || !fields) throw new AuthError('UNABLE_TO_PARSE', 'The fields must be an object.')
  if (fields.resources != null && !Array.isArray(fields.resources)) {
    throw new AuthError('INVALID_URI', 'resources must be a list.', { field: 'resources' })
  }
  const text = write()
  checkSize(text)
  return text
}

function spell(field: Field, value: unknown, line: number, indent: number): string {
  if (field === 'address') return spellChecked(checkField(field, value, line, indent))
  if (field !== 'chainId') return checkField(field, value, line, indent)
  return checkField(field, typeof value === 'number' ? String(value) : '', line, indent)
}
