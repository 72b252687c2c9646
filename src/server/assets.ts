import { readFile } from 'node:fs/promises'
import { AuthError } from '../errors.ts'
import { type Exchange, reply } from '../http/exchange.ts'

const TYPES: Record<string, string> = { js: 'text/javascript', css: 'text/css', svg: 'image/svg+xml' }

// The command is bundled into dist/bin, beside dist/web.
const FOLDER = new URL('../web/', import.meta.url)

/** Serves a file of the built pages. `name` is a whole name from a fixed list, never a caller's path. */
export function serveAssets(names: string[]): (exchange: Exchange, name: string | undefined) => Promise<Response> {
  const files = new Map<string, { body: Uint8Array<ArrayBuffer>; etag: string }>()
  return async (exchange, name = '') => {
    if (!names.includes(name)) throw new AuthError('NOT_FOUND', 'There is no such file.')
    let file = files.get(name)
    if (!file) {
      const body = await readFile(new URL(name, FOLDER))
      file = { body, etag: `"${Buffer.from(await crypto.subtle.digest('SHA-256', body)).toString('base64url')}"` }
      files.set(name, file)
    }
    Object.assign(exchange.headers, { 'cache-control': 'no-cache', etag: file.etag })
    const type = `${TYPES[name.slice(name.lastIndexOf('.') + 1)]}; charset=utf-8`
    const isFresh = exchange.request.headers.get('if-none-match')?.includes(file.etag)
    return isFresh ? reply(exchange, type, null, 304) : reply(exchange, type, file.body)
  }
}
