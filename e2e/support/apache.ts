import { once } from 'node:events'
import { chmodSync, existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { get } from 'node:http'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { expect, vi } from 'vitest'
import { codeOf } from './docs.ts'
import { findProgram, freePort, need, tempFolder } from './needs.ts'
import { BIN, launch, shell } from './server.ts'
import { visitor } from './visitor.ts'

const MODULES = '/usr/lib/apache2/modules'
export const APACHE = need(
  existsSync(`${MODULES}/mod_auth_openidc.so`) && findProgram('apache2'),
  'Apache with mod_auth_openidc',
  'apt-get install apache2-bin libapache2-mod-auth-openidc',
)

/** Follows the guide, with only its hosts and credentials changed. */
export async function startApache(server, env = {}) {
  const [folder, port] = [tempFolder(), await freePort()]
  const origin = `http://127.0.0.1:${port}`
  const localise = (snippet) =>
    snippet.replaceAll('http://localhost:8080', origin).replaceAll('http://localhost:3000', server.origin)
  const printed = await shell(
    localise(codeOf('docs/oidc.md', 'sh')[0]).replace('npx walletgate', `node ${BIN}`),
    server.cwd,
    env,
  )
  const [id, secret] = printed.match(/(?<=Client (?:id|secret) +)\S+/g)
  chmodSync(folder, 0o755)
  mkdirSync(join(folder, 'wiki'))
  writeFileSync(join(folder, 'wiki/page.html'), '<h1>The wiki</h1>')
  writeFileSync(join(folder, 'bye.html'), '<h1>Goodbye</h1>')
  const modules = ['mpm_event', 'authn_core', 'authz_core', 'authz_user', 'auth_openidc']
  const config = [
    ...modules.map((name) => `LoadModule ${name}_module ${MODULES}/mod_${name}.so`),
    `Listen 127.0.0.1:${port}\nServerName 127.0.0.1\nDocumentRoot ${folder}\nErrorLog log\nPidFile pid\nDefaultRuntimeDir .`,
    process.getuid() === 0 ? 'User nobody\nGroup nogroup' : '',
    '<Location />\nForceType text/html\n</Location>',
    localise(codeOf('docs/oidc.md', 'apache')[0]).replace('<client id>', id).replace('<client secret>', secret),
  ]
  writeFileSync(join(folder, 'conf'), config.join('\n'))
  // Apache signals its whole process group when it stops.
  launch(APACHE, ['-d', folder, '-f', 'conf', '-DFOREGROUND'], { detached: true })
  await vi.waitFor(async () => expect((await fetch(`${origin}/bye.html`)).ok).toBe(true), { timeout: 30_000 })
  return origin
}

/** A browser's requests to it. Apache answers Node's own `fetch` with 401, since that says that it is no navigation. */
export function browseApache(origin) {
  async function navigate({ url, headers }) {
    const [reply] = await once(get(url, { headers: Object.fromEntries(headers) }), 'response')
    const pairs = Object.entries(reply.headersDistinct).flatMap(([name, values]) =>
      values.map((value) => [name, value]),
    )
    return new Response(await text(reply), { status: reply.statusCode, headers: pairs })
  }
  return visitor({ origin, fetch: navigate }, { accept: 'text/html' })
}
