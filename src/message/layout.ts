import { checksumAddress } from './address.ts'
import type { Field, MessageFields } from './fields.ts'

export const GREETING = ' wants you to sign in with your Ethereum account:'

/** Gives a field's text. `line` and `indent` say where it will stand. */
type Spell = (field: Field, value: unknown, line: number, indent: number) => string

/** Puts fields in their places. It judges nothing itself, so the browser client can use it without the grammar. */
export function layOut(fields: MessageFields, spell: Spell = (_, value) => String(value)): string {
  const scheme = fields.scheme == null ? '' : `${spell('scheme', fields.scheme, 1, 0)}://`
  const greeting = scheme + spell('domain', fields.domain, 1, scheme.length) + GREETING
  const lines = [greeting, checksumAddress(spell('address', fields.address, 2, 0)), '']
  const write = (field: Field, label: string, value: unknown): void => {
    lines.push(label + spell(field, value, lines.length + 1, label.length))
  }
  const required = (field: Field, label: string): void => write(field, label, fields[field])
  const optional = (field: Field, label: string): void => {
    if (fields[field] != null) required(field, label)
  }

  optional('statement', '')
  lines.push('')
  required('uri', 'URI: ')
  required('version', 'Version: ')
  required('chainId', 'Chain ID: ')
  required('nonce', 'Nonce: ')
  required('issuedAt', 'Issued At: ')
  optional('expirationTime', 'Expiration Time: ')
  optional('notBefore', 'Not Before: ')
  optional('requestId', 'Request ID: ')
  if (fields.resources) lines.push('Resources:')
  for (const resource of fields.resources ?? []) write('resources', '- ', resource)
  return lines.join('\n')
}
