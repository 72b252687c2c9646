// Reading a message line by line, as every family's grammar does.
import { AuthError, quote } from '../errors.ts'
import { checkField, checkSize, type Field, grammarError, type MessageFields } from './fields.ts'
import type { Flaw } from './flaw.ts'

type Check = (value: string) => Flaw | undefined
type Tail = Pick<MessageFields, 'nonce' | 'issuedAt' | 'expirationTime' | 'notBefore' | 'requestId' | 'resources'>

export class Lines {
  readonly all: string[]
  #index = 0

  constructor(text: string) {
    if (typeof text !== 'string') throw new AuthError('UNABLE_TO_PARSE', 'The message must be text.')
    checkSize(text)
    this.all = text.split('\n')
    refuseEditorMarks(text, this)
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

  optional(field: Field, label: string, check?: Check): string | undefined {
    const line = this.peek()
    if (!line?.startsWith(label)) return undefined
    return checkField(field, line.slice(label.length), ++this.#index, label.length, check)
  }

  required(field: Field, label: string, check?: Check): string {
    const value = this.optional(field, label, check)
    if (value === undefined) throw this.expected(field, label ? `a line that starts "${label}"` : `the ${field}`)
    return value
  }

  expected(field: string, what: string): AuthError {
    const line = this.peek()
    const found = line === undefined ? 'the end of the message' : line === '' ? 'a blank line' : quote(line)
    return grammarError('UNABLE_TO_PARSE', field, this.#index + 1, 1, `expected ${what}, but found ${found}`)
  }
}

/** Gives what stands before the greeting. */
export function readSite(lines: Lines, greeting: string): string {
  const line = lines.peek() ?? ''
  if (!line.endsWith(greeting)) throw lines.expected('domain', `"<domain>${greeting}"`)
  lines.skip(line)
  return line.slice(0, -greeting.length)
}

/** From the nonce to the end. */
export function readTail(lines: Lines): Tail {
  const tail = {
    nonce: lines.required('nonce', 'Nonce: '),
    issuedAt: lines.required('issuedAt', 'Issued At: '),
    expirationTime: lines.optional('expirationTime', 'Expiration Time: '),
    notBefore: lines.optional('notBefore', 'Not Before: '),
    requestId: lines.optional('requestId', 'Request ID: '),
    resources: readResources(lines),
  }
  if (lines.peek() === undefined) return tail
  throw lines.expected('message', 'the end, or Expiration Time, Not Before, Request ID and Resources in that order')
}

function readResources(lines: Lines): string[] | undefined {
  if (!lines.skip('Resources:')) return undefined
  const resources: string[] = []
  while (lines.peek() !== undefined) resources.push(lines.required('resources', '- '))
  return resources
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
