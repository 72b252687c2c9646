import { AuthError } from '../errors.ts'
import { checksumAddress } from './address.ts'
import { checkField, checkSize, type Field, GREETING, grammarError, type MessageFields } from './fields.ts'

/**
 * Writes an ERC-4361 message, or throws an `AuthError` for a field that the grammar forbids.
 * The address is written checksummed, as wallets expect.
 *
 * @example
 * const text = formatMessage({ domain, address, uri, version: '1', chainId: 1, nonce, issuedAt })
 */
export function formatMessage(fields: MessageFields): string {
  if (typeof fields !== 'object' || !fields) throw new AuthError('UNABLE_TO_PARSE', 'The fields must be an object.')
  const lines: string[] = []
  const write = (field: Field, label: string, value: unknown = fields[field]): void => {
    lines.push(label + checkField(field, value, lines.length + 1, label.length))
  }
  const writeOptional = (field: Field, label: string): void => {
    if (fields[field] != null) write(field, label)
  }

  const scheme = fields.scheme == null ? '' : `${checkField('scheme', fields.scheme, 1, 0)}://`
  lines.push(scheme + checkField('domain', fields.domain, 1, scheme.length) + GREETING)
  lines.push(checksumAddress(checkField('address', fields.address, 2, 0)), '')
  writeOptional('statement', '')
  lines.push('')
  write('uri', 'URI: ')
  write('version', 'Version: ')
  write('chainId', 'Chain ID: ', typeof fields.chainId === 'number' ? String(fields.chainId) : '')
  write('nonce', 'Nonce: ')
  write('issuedAt', 'Issued At: ')
  writeOptional('expirationTime', 'Expiration Time: ')
  writeOptional('notBefore', 'Not Before: ')
  writeOptional('requestId', 'Request ID: ')
  if (fields.resources != null) {
    lines.push('Resources:')
    if (!Array.isArray(fields.resources))
      throw grammarError('INVALID_URI', 'resources', lines.length, 1, 'must be a list')
    for (const resource of fields.resources) write('resources', '- ', resource ?? null)
  }

  const text = lines.join('\n')
  checkSize(text)
  return text
}
