import { createReadStream } from 'node:fs'
import { AuthError } from '../errors.ts'
import { unreadable } from '../server/text-file.ts'
import { decoderFor, dropByteOrderMark } from '../util/text.ts'

const MAX_TEXT_LENGTH = 1024 * 1024

/** A file's bytes, or standard input's for `-`, as they arrive. */
async function* readFile(path: string): AsyncIterable<Buffer> {
  try {
    yield* path === '-' ? process.stdin : createReadStream(path)
  } catch (error) {
    throw unreadable(path, error)
  }
}

async function* readChunks(path: string): AsyncIterable<string> {
  let decoder: TextDecoder | undefined
  for await (const bytes of readFile(path)) {
    decoder ??= decoderFor(bytes)
    yield decoder.decode(bytes, { stream: true })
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

/** Stops once it has more than `maxBytes`, for the caller to refuse. */
export async function readBytes(path: string, maxBytes: number): Promise<Uint8Array> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of readFile(path)) {
    size += chunk.length
    chunks.push(chunk)
    if (size > maxBytes) break
  }
  return Buffer.concat(chunks)
}

/** For an option that may be given more than once. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value]
}
