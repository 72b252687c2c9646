// The other runtimes, which are installed in e2e/peers/newer.
import { existsSync, readdirSync } from 'node:fs'
import { builtinModules, createRequire } from 'node:module'
import { join, resolve } from 'node:path'
import { bundle } from './front-end.ts'
import { later, tempFolder } from './needs.ts'
import { visitor } from './visitor.ts'

export const PEERS = resolve('e2e/peers/newer')

const inPeers = (scope: string, file: string) =>
  readdirSync(join(PEERS, 'node_modules', scope))
    .map((name) => join(PEERS, 'node_modules', scope, name, file))
    .find((path) => existsSync(path) && !path.includes('musl'))

export const BUN = inPeers('@oven', 'bin/bun')
export const DENO = inPeers('@deno', 'deno')

export const runtimeEnv = () => ({ HOME: tempFolder(), DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1' })

/** https://app.example, as served at `address`. */
export function siteAt(address: string) {
  const origin = 'https://app.example'
  return { origin, fetch: (request: Request) => fetch(new Request(request.url.replace(origin, address), request)) }
}

/** Bundles a Worker much as Wrangler does, and runs it on workerd. */
export async function startWorker(code: string, options = {}) {
  const hasNode = options.compatibilityFlags?.includes('nodejs_compat')
  const script = await bundle(code, {
    resolveDir: PEERS,
    conditions: ['workerd', 'worker', 'browser'],
    tsconfigRaw: {},
    ...(hasNode && {
      external: ['cloudflare:*', 'node:*', ...builtinModules],
      banner: { js: 'const require = (name) => process.getBuiltinModule(name);' },
    }),
  })
  const { Miniflare } = createRequire(join(PEERS, 'package.json'))('miniflare')
  const miniflare = new Miniflare({
    modules: [{ type: 'ESModule', path: 'worker.js', contents: script }],
    cf: false,
    compatibilityDate: hasNode ? '2026-04-01' : '2025-01-01',
    ...options,
  })
  later(() => miniflare.dispose())
  const site = siteAt((await miniflare.ready).origin)
  return { script, visitor: () => visitor(site) }
}
