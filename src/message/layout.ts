import { checksumAddress } from './address.ts'
import type { Field, MessageFields } from './fields.ts'

export const GREETING = ' wants you to sign in with your Ethereum account:'

/** Gives a field's text. `line` and `indent` say where it will stand. */
export type Spell = (field: Field, value: unknown, line: number, indent: number) => string

const asGiven: Spell = (field, value) => (field === 'address' ? checksumAddress(String(value)) : String(value))

/** Puts fields in their places. It judges nothing itself, so the browser client can use it without the grammar. */
export function layOut(fields: MessageFields, spell: Spell = asGiven): string {
  const scheme = fields.scheme == null ? '' : `${spell('scheme', fields.scheme, 1, 0)}://`
  const lines = [
    scheme + spell('domain', fields.domain, 1, scheme.length) + GREETING,
    spell('address', fields.address, 2, 0),
    '',
  ]
  if (fields.statement != null) lines.push(spell('statement', fields.statement, 4, 0))
  return addLabelledLines([...lines, ''], fields, spell)
}

/** Adds everything from the URI on. A family whose chain id is optional says so. */
export function addLabelledLines(
  lines: string[],
  fields: Partial<Record<Field, unknown>> & Pick<MessageFields, 'resources'>,
  spell: Spell,
  needsChainId = true,
): string {
  const write = (field: Field, label: string, isRequired = false, value = fields[field]): void => {
    if (isRequired || value != null) lines.push(label + spell(field, value, lines.length + 1, label.length))
  }
  write('uri', 'URI: ', true)
  write('version', 'Version: ', true)
  write('chainId', 'Chain ID: ', needsChainId)
  write('nonce', 'Nonce: ', true)
  write('issuedAt', 'Issued At: ', true)
  write('expirationTime', 'Expiration Time: ')
  write('notBefore', 'Not Before: ')
  write('requestId', 'Request ID: ')
  if (fields.resources) lines.push('Resources:')
  for (const resource of fields.resources ?? []) write('resources', '- ', true, resource ?? null)
  return lines.join('\n')
}
