import { createGraphqlHandler } from '../../src/graphql/index.ts'
import { type AuthOptions, createAuth } from '../../src/index.ts'
import { later } from './needs.ts'
import { SQLITE } from './stores.ts'
import { bearer, visitor } from './visitor.ts'
import { newWallet, type Signer } from './wallet.ts'

export const SECRET = 'a secret for tests, long enough to pass'

/** The embedded engine on a real database, with a clock that tests can move. */
export async function startApp(
  { url = undefined, ...options }: Partial<AuthOptions> & { url?: string } = {},
  kind = SQLITE,
) {
  const databaseUrl = url ?? (await kind.create())
  const errors: unknown[] = []
  let offset = 0
  const now = () => Date.now() + offset
  const auth = createAuth({
    store: kind.open(databaseUrl),
    secret: SECRET,
    origins: ['https://app.example'],
    signupEnabled: true,
    now,
    onError: (error) => errors.push(error),
    ...options,
  })
  later(() => auth.close())
  const graphql = createGraphqlHandler(auth)
  const site = {
    origin: options.origins?.[0] ?? 'https://app.example',
    fetch: (request: Request) =>
      new URL(request.url).pathname === '/graphql' ? graphql(request) : auth.handler(request),
  }
  return {
    auth,
    site,
    errors,
    now,
    databaseUrl,
    advance(seconds: number) {
      offset += seconds * 1000
    },
    visitor: (headers?) => visitor(site, headers),
    /** Signs in by bearer mode, and gives a client that sends the token. */
    async member(signer: Signer = newWallet(), signInOptions = {}) {
      const { status, text, body } = await visitor(site).signIn(signer, { mode: 'bearer', ...signInOptions })
      if (status !== 200) throw new Error(`Could not sign in: ${text}`)
      return { ...visitor(site, bearer(body.token)), ...body, signer }
    },
  }
}
