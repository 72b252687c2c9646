import { checkField, type MessageFields } from './fields.ts'
import { GREETING } from './layout.ts'
import { Lines, readSite, readTail } from './lines.ts'

/**
 * Reads an ERC-4361 message, or throws an `AuthError` with the field, line, column and rule at fault.
 * It never trims or repairs: a wallet checks the domain only of text that it recognises as a sign-in.
 *
 * @example
 * const { address, nonce } = parseMessage(text)
 */
export function parseMessage(text: string): MessageFields {
  const lines = new Lines(text)
  const { scheme, domain } = splitSite(readSite(lines, GREETING))
  return {
    scheme,
    domain,
    address: lines.required('address', ''),
    statement: readStatement(lines),
    uri: lines.required('uri', 'URI: '),
    version: lines.required('version', 'Version: '),
    chainId: Number(lines.required('chainId', 'Chain ID: ')),
    ...readTail(lines),
  }
}

function splitSite(site: string): { scheme: string | undefined; domain: string } {
  const schemeEnd = site.indexOf('://')
  const domainStart = schemeEnd < 0 ? 0 : schemeEnd + 3
  return {
    scheme: schemeEnd < 0 ? undefined : checkField('scheme', site.slice(0, schemeEnd), 1, 0),
    domain: checkField('domain', site.slice(domainStart), 1, domainStart),
  }
}

function readStatement(lines: Lines): string | undefined {
  if (!lines.skip('')) throw lines.expected('statement', 'a blank line after the address')
  if (lines.peek(1) !== '') {
    if (lines.skip('')) return undefined
    if (lines.peek()?.startsWith('URI: ')) {
      throw lines.expected('statement', 'two blank lines before the URI when there is no statement')
    }
  }
  const statement = lines.required('statement', '')
  if (!lines.skip('')) throw lines.expected('statement', 'a blank line after the statement, which is a single line')
  return statement
}
