import { createReadStream } from 'node:fs'
import { AuthError } from '../errors.ts'
import { decoderFor, dropByteOrderMark, unreadable } from '../server/text-file.ts'

const MAX_TEXT_LENGTH = 1024 * 1024

/** A file's text, or standard input's for `-`, as it arrives. */
async function* readChunks(path: string): AsyncIterable<string> {
  let decoder: TextDecoder | undefined
  try {
    for await (const bytes of path === '-' ? process.stdin : createReadStream(path)) {
      decoder ??= decoderFor(bytes)
      yield decoder.decode(bytes, { stream: true })
    }
  } catch (error) {
    throw unreadable(path, error)
  }
  yield decoder?.decode() ?? ''
}

export async function readWhole(path: string): Promise<string> {
  let text = ''
  for await (const chunk of readChunks(path)) text = checkLength(text + chunk)
  return text
}

export async function* readLines(path: string): AsyncIterable<string> {
  let rest = ''
  for await (const chunk of readChunks(path)) {
    const lines = dropByteOrderMark(rest + chunk).split('\n')
    rest = checkLength(lines.pop() ?? '')
    yield* lines
  }
  yield rest
}

function checkLength(text: string): string {
  if (text.length > MAX_TEXT_LENGTH)
    throw new AuthError('TOO_LARGE', 'The input is too large to be a message or an audit row.')
  return text
}
