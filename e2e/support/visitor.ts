import { messageFor, type Signer } from './wallet.ts'

export interface Site {
  origin: string
  fetch(request: Request): Promise<Response>
}

/** One client of a site, with its own cookie jar. */
export function visitor(site: Site, defaultHeaders: Record<string, string> = {}) {
  const jar = new Map<string, string>()

  async function send(method: string, path: string, body?: unknown, headers: Record<string, string> = {}) {
    const cookie = [...jar].map((pair) => pair.join('=')).join('; ')
    const response = await site.fetch(
      new Request(site.origin + path, {
        method,
        redirect: 'manual',
        headers: { 'content-type': 'application/json', ...(cookie && { cookie }), ...defaultHeaders, ...headers },
        body: typeof body === 'string' || body === undefined ? body : JSON.stringify(body),
      }),
    )
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line)
      if (value) jar.set(name, value)
      else jar.delete(name)
    }
    const text = await response.text()
    const json = text && response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : undefined
    const code = json?.error?.code ?? json?.errors?.[0]?.extensions?.code
    return { status: response.status, headers: response.headers, text, body: json, code }
  }

  const self = {
    jar,
    send,
    get: (path: string, headers?) => send('GET', path, undefined, headers),
    post: (path: string, body: unknown = {}, headers?) => send('POST', path, body, headers),
    delete: (path: string, headers?) => send('DELETE', path, undefined, headers),
    graphql: (query: string, variables?, headers?) => send('POST', '/graphql', { query, variables }, headers),

    /** A signed message for a fresh nonce, ready for `/verify`. `edit` changes the text before it is signed. */
    async prepare(
      signer: Signer,
      { edit = (text: string) => text, chainId = 1, ...input }: Record<string, unknown> = {},
    ) {
      const { nonce, secret } = (await self.post('/auth/nonce', input)).body
      const message = edit(
        signer.write?.(nonce, site.origin) ?? messageFor(signer.address, nonce, { origin: site.origin, chainId }),
      )
      return { message, signature: await signer.sign(message), secret }
    },
    signIn: async (signer: Signer, options?) => self.post('/auth/verify', await self.prepare(signer, options)),

    async solve(signer: Signer, { chainId = 1, withSecret = false } = {}) {
      const create =
        'mutation($a: String!, $c: ChainId) { createChallenge(address: $a, chainId: $c) { nonce message secret } }'
      const { nonce, message, secret } = (await self.graphql(create, { a: signer.address, c: chainId })).body.data
        .createChallenge
      return self.graphql(SOLVE, { nonce, signature: await signer.sign(message), secret: withSecret ? secret : null })
    },
  }
  return self
}

export const SOLVE = `mutation($nonce: String!, $signature: String!, $secret: String) {
  solveChallenge(nonce: $nonce, signature: $signature, secret: $secret) { token session { id account method roles } }
}`

export const bearer = (token: string) => ({ authorization: `Bearer ${token}` })

export { collect } from '../../src/util/paged.ts'

/** Has `client`, which is signed in, link `signer`. */
export async function link(client, signer: Signer, chainId = 1) {
  const challenge = await client.post('/auth/accounts/challenge', { address: signer.address, chainId })
  if (challenge.code) return challenge
  const { message } = challenge.body
  return client.post('/auth/accounts', { message, signature: await signer.sign(message) })
}

/** What a wallet's browser does with a hand-off's link. */
export async function approveHandoff(client, id: string, signer: Signer) {
  const challenge = await client.post(`/auth/handoffs/${id}/challenge`, { address: signer.address })
  if (challenge.code) return challenge
  const { message, secret } = challenge.body
  return client.post(`/auth/handoffs/${id}/approve`, { message, secret, signature: await signer.sign(message) })
}

/** A browser that has signed in by hand-off. */
export async function handOff(newVisitor, signer: Signer) {
  const asker = newVisitor()
  const { id } = (await asker.post('/auth/handoffs')).body
  const { status } = await asker.post(
    `/auth/handoffs/${id}/finish`,
    (await approveHandoff(newVisitor(), id, signer)).body,
  )
  if (status !== 200) throw new Error(`The hand-off ended in ${status}`)
  return asker
}
