// The built pages' files. Each name holds a hash of the content, so browsers may keep them for good.
import { readFileSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { promisify } from 'node:util'
import { AuthError } from '../../errors.ts'
import { type Exchange, reply } from '../../http/exchange.ts'
import type { Route } from '../../http/router.ts'
import type { Settings } from '../settings/settings.ts'

export type PageName = 'page' | 'admin' | 'oidc' | 'discord' | 'graphiql'

/** What the build wrote: every file, and for each page those that it starts with. */
interface Manifest {
  files: string[]
  icon: string
  button: string
  pages: Record<PageName, { script: string; style: string; imports: string[] }>
}

const TYPES: Record<string, string> = {
  js: 'text/javascript; charset=utf-8',
  css: 'text/css; charset=utf-8',
  svg: 'image/svg+xml',
  png: 'image/png',
  jpg: 'image/jpeg',
  webp: 'image/webp',
  gif: 'image/gif',
}

// The command is bundled into dist/bin, beside dist/web.
const FOLDER = new URL('../web/', import.meta.url)
let manifest: Manifest | undefined

export function readManifest(): Manifest {
  manifest ??= JSON.parse(readFileSync(new URL('manifest.json', FOLDER), 'utf8')) as Manifest
  return manifest
}

export function assetRoutes({ brand: { logo }, pageScript, isProduction }: Settings): Route[] {
  const operatorFile = (name: string): Buffer | undefined =>
    [logo, pageScript].find((file) => file?.name === name)?.body
  const bodies = new Map<string, Promise<Buffer>>()

  async function load(name: string, encoding: 'br' | 'gzip' | undefined): Promise<Buffer> {
    const body = operatorFile(name) ?? (await readFile(new URL(name, FOLDER)))
    return encoding ? compress(body, encoding) : body
  }

  async function serve(exchange: Exchange, name: string, lifetime: string): Promise<Response> {
    const accepted = /\.(?:js|css|svg)$/.test(name) ? exchange.request.headers.get('accept-encoding') : null
    const encoding = (['br', 'gzip'] as const).find((each) =>
      new RegExp(`\\b${each}\\b(?!; ?q=0(?![.\\d]*[1-9]))`).test(accepted ?? ''),
    )
    const key = `${name} ${encoding}`
    if (!bodies.has(key)) bodies.set(key, load(name, encoding))
    const body = await bodies.get(key)?.catch((error: unknown) => {
      bodies.delete(key)
      throw error
    })
    const caching = { 'cache-control': `public, ${lifetime}`, vary: 'Origin, Accept-Encoding' }
    Object.assign(exchange.headers, caching, encoding && { 'content-encoding': encoding })
    return reply(exchange, TYPES[name.slice(name.lastIndexOf('.') + 1)] as string, body as Buffer<ArrayBuffer>)
  }

  return [
    {
      method: 'GET',
      path: '/assets/:name',
      async handle(exchange, name = '') {
        // A name is a whole one from a fixed list, never a caller's path.
        const isKnown = operatorFile(name) || readManifest().files.includes(name)
        if (!isKnown || (isProduction && name.startsWith('graphiql')))
          throw new AuthError('NOT_FOUND', 'There is no such file.')
        return serve(exchange, name, 'max-age=31536000, immutable')
      },
    },
    // Other sites link to this name, so it stays while its content changes with each release.
    { method: 'GET', path: '/button.js', handle: (exchange) => serve(exchange, readManifest().button, 'max-age=3600') },
  ]
}

async function compress(body: Buffer, encoding: 'br' | 'gzip'): Promise<Buffer> {
  const { brotliCompress, constants, gzip } = await import('node:zlib')
  return encoding === 'gzip'
    ? promisify(gzip)(body)
    : promisify(brotliCompress)(body, { params: { [constants.BROTLI_PARAM_QUALITY]: 9 } })
}
