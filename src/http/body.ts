import { AuthError } from '../errors.ts'

const MAX_BODY_BYTES = 128 * 1024

/** An empty body is `{}`. The content type is not checked: the origin check, not a preflight, keeps other sites out. */
export async function readJson(request: Request): Promise<unknown> {
  const text = await readText(request)
  try {
    return text === '' ? {} : JSON.parse(text)
  } catch {
    throw new AuthError('BAD_REQUEST', 'The body is not valid JSON.')
  }
}

export async function readText(request: Request): Promise<string> {
  const declared = request.headers.get('content-length')
  if (Number(declared) > MAX_BODY_BYTES) throw tooLarge()
  try {
    // The HTTP parser holds a body to its declared length, and reading it whole is much the faster way.
    const isBounded = declared !== null && !request.headers.has('transfer-encoding')
    const text = await (isBounded ? request.text() : readStream(request))
    if (text.length > MAX_BODY_BYTES) throw tooLarge()
    return text
  } catch (error) {
    throw error instanceof AuthError ? error : new AuthError('BAD_REQUEST', 'The body could not be read to its end.')
  }
}

async function readStream({ body }: Request): Promise<string> {
  const reader = body?.getReader()
  const decoder = new TextDecoder()
  let text = ''
  let size = 0
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    size += chunk.value.length
    // Not cancelled: on Node that would close the socket before the reply is sent.
    if (size > MAX_BODY_BYTES) throw tooLarge()
    text += decoder.decode(chunk.value, { stream: true })
  }
  return text + decoder.decode()
}

function tooLarge(): AuthError {
  return new AuthError('TOO_LARGE', 'The request body is larger than 128 KiB.')
}
