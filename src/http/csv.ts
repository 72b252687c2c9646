import { type Exchange, reply } from './exchange.ts'

const CHUNK_LENGTH = 65_536
// Without it, Excel takes UTF-8 for a code page.
const BYTE_ORDER_MARK = '\uFEFF'

/** A download that is read only as fast as it is sent. A fault after the first chunk breaks it off, so that it never looks whole. */
export async function replyCsv(exchange: Exchange, name: string, lines: AsyncIterable<string>): Promise<Response> {
  const iterator = lines[Symbol.asyncIterator]()
  async function readChunk(): Promise<string> {
    let chunk = ''
    for (let next = await iterator.next(); !next.done; next = await iterator.next()) {
      chunk += next.value
      if (chunk.length >= CHUNK_LENGTH) break
    }
    return chunk
  }
  const first = await readChunk()
  const encoder = new TextEncoder()
  const body = new ReadableStream<Uint8Array>({
    start: (controller) => controller.enqueue(encoder.encode(BYTE_ORDER_MARK + first)),
    async pull(controller) {
      const chunk = await readChunk()
      if (chunk) controller.enqueue(encoder.encode(chunk))
      else controller.close()
    },
  })
  exchange.headers['content-disposition'] = `attachment; filename="${name}"`
  return reply(exchange, 'text/csv; charset=utf-8', body)
}
