// Files that people write. Windows editors and PowerShell save them with a byte-order mark, often as UTF-16.
import { readFileSync } from 'node:fs'
import { AuthError, printable } from '../errors.ts'

/** A decoder that keeps any byte-order mark, as U+FEFF, for the caller to drop or report. */
export function decoderFor([first, second]: Uint8Array): TextDecoder {
  const isLittleEndian = (first === 0xff && second === 0xfe) || (Boolean(first) && second === 0)
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && Boolean(second))
  return new TextDecoder(isLittleEndian ? 'utf-16le' : isBigEndian ? 'utf-16be' : 'utf-8', { ignoreBOM: true })
}

export function dropByteOrderMark(text: string): string {
  return text.replace(/^\uFEFF+/, '')
}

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
