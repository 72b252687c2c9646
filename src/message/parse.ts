import { AuthError, quote } from '../errors.ts'
import { checkField, checkSize, type Field, grammarError, type MessageFields } from './fields.ts'
import { GREETING } from './layout.ts'

/**
 * Reads an ERC-4361 message, or throws an `AuthError` with the field, line, column and rule at fault.
 * It never trims or repairs: a wallet checks the domain only of text that it recognises as a sign-in.
 *
 * @example
 * const { address, nonce } = parseMessage(text)
 */
export function parseMessage(text: string): MessageFields {
  if (typeof text !== 'string') throw new AuthError('UNABLE_TO_PARSE', 'The message must be text.')
  checkSize(text)
  const lines = new Lines(text)
  refuseEditorMarks(text, lines)
  const { scheme, domain } = readGreeting(lines)
  const fields: MessageFields = {
    scheme,
    domain,
    address: lines.required('address', ''),
    statement: readStatement(lines),
    uri: lines.required('uri', 'URI: '),
    version: lines.required('version', 'Version: '),
    chainId: Number(lines.required('chainId', 'Chain ID: ')),
    nonce: lines.required('nonce', 'Nonce: '),
    issuedAt: lines.required('issuedAt', 'Issued At: '),
    expirationTime: lines.optional('expirationTime', 'Expiration Time: '),
    notBefore: lines.optional('notBefore', 'Not Before: '),
    requestId: lines.optional('requestId', 'Request ID: '),
    resources: readResources(lines),
  }
  if (lines.peek() !== undefined) {
    throw lines.expected('message', 'the end, or Expiration Time, Not Before, Request ID and Resources in that order')
  }
  return fields
}

class Lines {
  readonly all: string[]
  #index = 0

  constructor(text: string) {
    this.all = text.split('\n')
  }

  peek(ahead = 0): string | undefined {
    return this.all[this.#index + ahead]
  }

  /** Moves past the next line if it is exactly `line`. */
  skip(line: string): boolean {
    if (this.peek() !== line) return false
    this.#index++
    return true
  }

  optional(field: Field, label: string): string | undefined {
    const line = this.peek()
    if (!line?.startsWith(label)) return undefined
    return checkField(field, line.slice(label.length), ++this.#index, label.length)
  }

  required(field: Field, label: string): string {
    const value = this.optional(field, label)
    if (value === undefined) throw this.expected(field, label ? `a line that starts "${label}"` : `the ${field}`)
    return value
  }

  expected(field: string, what: string): AuthError {
    const line = this.peek()
    const found = line === undefined ? 'the end of the message' : line === '' ? 'a blank line' : quote(line)
    return grammarError('UNABLE_TO_PARSE', field, this.#index + 1, 1, `expected ${what}, but found ${found}`)
  }
}

/** These cannot be seen, so they are named ahead of whichever field they would otherwise break. */
function refuseEditorMarks(text: string, { all }: Lines): void {
  const refuse = (line: number, column: number, rule: string): never => {
    throw grammarError('UNABLE_TO_PARSE', 'message', line, column, rule)
  }
  if (text.startsWith('\uFEFF')) refuse(1, 1, 'must not start with a byte-order mark')
  if (text.includes('\r')) {
    const index = all.findIndex((line) => line.includes('\r'))
    refuse(index + 1, (all[index]?.indexOf('\r') ?? 0) + 1, 'lines must end in LF alone, not CRLF or a carriage return')
  }
  if (text.endsWith('\n')) refuse(all.length - 1, (all.at(-2)?.length ?? 0) + 1, 'must not end with a final newline')
}

function readGreeting(lines: Lines): { scheme: string | undefined; domain: string } {
  const line = lines.peek() ?? ''
  if (!line.endsWith(GREETING)) throw lines.expected('domain', `"<domain>${GREETING}"`)
  lines.skip(line)
  const site = line.slice(0, -GREETING.length)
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

function readResources(lines: Lines): string[] | undefined {
  if (!lines.skip('Resources:')) return undefined
  const resources: string[] = []
  while (lines.peek() !== undefined) resources.push(lines.required('resources', '- '))
  return resources
}
