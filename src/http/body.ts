import { AuthError } from '../errors.ts'

const MAX_BODY_BYTES = 128 * 1024

/** An empty body is `{}`. The content type is not checked: the origin check, not a preflight, keeps other sites out. */
export async function readJson(request: Request, maxBytes = MAX_BODY_BYTES): Promise<unknown> {
  const text = await readText(request, maxBytes)
  try {
    return text === '' ? {} : JSON.parse(text)
  } catch {
    throw new AuthError('BAD_REQUEST', 'The body is not valid JSON.')
  }
}

export async function readText(request: Request, maxBytes = MAX_BODY_BYTES): Promise<string> {
  const declared = request.headers.get('content-length')
  // The HTTP parser holds a body to its declared length, and reading it whole is much the faster way.
  const isBounded = declared !== null && Number(declared) <= maxBytes && !request.headers.has('transfer-encoding')
  if (!isBounded) return new TextDecoder().decode(await readBytes(request, maxBytes))
  const text = await request.text().catch(refuseUnread)
  if (text.length > maxBytes) throw tooLarge(maxBytes)
  return text
}

export async function readBytes({ headers, body }: Request, maxBytes: number): Promise<Uint8Array> {
  if (Number(headers.get('content-length')) > maxBytes) throw tooLarge(maxBytes)
  const reader = body?.getReader()
  const chunks: Uint8Array[] = []
  let size = 0
  for (;;) {
    const chunk = await reader?.read().catch(refuseUnread)
    if (!chunk || chunk.done) break
    size += chunk.value.length
    // Not cancelled: on Node that would close the socket before the reply is sent.
    if (size > maxBytes) throw tooLarge(maxBytes)
    chunks.push(chunk.value)
  }
  // One copy, where a Blob makes several, so that a large import stalls no other request.
  const bytes = new Uint8Array(size)
  let offset = 0
  for (const chunk of chunks) {
    bytes.set(chunk, offset)
    offset += chunk.length
  }
  return bytes
}

function refuseUnread(): never {
  throw new AuthError('BAD_REQUEST', 'The body could not be read to its end.')
}

function tooLarge(maxBytes: number): AuthError {
  const size = maxBytes < 2 ** 20 ? `${maxBytes / 2 ** 10} KiB` : `${maxBytes / 2 ** 20} MiB`
  return new AuthError('TOO_LARGE', `The request body is larger than ${size}.`)
}
