import { readFileSync } from 'node:fs'
import { AuthError, printable } from '../errors.ts'
import { decoderFor, dropByteOrderMark } from '../util/text.ts'

export function readTextFile(path: string): string {
  try {
    const bytes = readFileSync(path)
    return dropByteOrderMark(decoderFor(bytes).decode(bytes))
  } catch (error) {
    throw unreadable(path, error)
  }
}

export function unreadable(path: string, error: unknown): AuthError {
  const { code = 'unknown error' } = error as NodeJS.ErrnoException
  const reason = { ENOENT: 'there is no such file', EISDIR: 'it is a folder', EACCES: 'permission is denied' }[code]
  return new AuthError('BAD_REQUEST', `Cannot read ${printable(path)}: ${reason ?? code}.`)
}
