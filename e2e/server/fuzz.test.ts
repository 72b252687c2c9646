import fc from 'fast-check'
import { beforeAll, describe, expect, it } from 'vitest'
import { schemaOf } from '../../src/engine/core/inputs.ts'
import { REST_ROUTES } from '../../src/http/rest/table.ts'
import { SECRET, startApp } from '../support/app.ts'
import { mutated } from '../support/arbitraries.ts'
import { addApp, CALLBACK, follow } from '../support/oidc.ts'
import { startServer } from '../support/server.ts'
import { newSolanaWallet } from '../support/solana.ts'
import { stores } from '../support/stores.ts'
import { bearer } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

const OPERATIONS = [
  'query($first: Int, $after: String) { sessions(first: $first, after: $after) { id } users(first: $first, after: $after) { id } }',
  'mutation($address: String!, $chainId: ChainId, $expiresIn: Int) { createChallenge(address: $address, chainId: $chainId, expiresIn: $expiresIn) { hex } }',
  'mutation($nonce: String!, $signature: String!, $secret: String) { solveChallenge(nonce: $nonce, signature: $signature, secret: $secret) { token } }',
  'mutation($name: String!, $allowedOrigins: String) { createSession(session: {name: $name, allowedOrigins: $allowedOrigins}) { token } }',
  'mutation($after: String!, $name: String, $email: String) { revokeSession(sessionId: $after) { id } updateUser(name: $name, email: $email) { id } }',
]

const HANG_MS = 60_000

// Given a fraction, fast-check never stops.
const shareOfRuns = (parts) => Math.ceil(fc.readConfigureGlobal().numRuns / parts)

const spoil = (value) =>
  fc.oneof(
    { weight: 4, arbitrary: fc.constant(value) },
    {
      weight: 2,
      arbitrary: typeof value === 'string' ? mutated(fc.constant(value)) : fc.oneof(fc.double(), fc.maxSafeInteger()),
    },
    fc.jsonValue({ maxDepth: 2, stringUnit: 'binary' }),
  )

/** A query string or a form: the good values, with a few of them spoilt or of the extra ones added. */
const formOf = (good, extra = {}) =>
  fc
    .array(
      fc.oneof(
        ...Object.entries({ ...good, ...extra }).map(([name, value]) => fc.tuple(fc.constant(name), spoil(value))),
      ),
      { maxLength: 3 },
    )
    .map((changes) => Object.entries({ ...good, ...Object.fromEntries(changes) }))
    .map((pairs) =>
      String(
        new URLSearchParams(
          pairs.map(([name, value]) => [name, typeof value === 'string' ? value : JSON.stringify(value)]),
        ),
      ),
    )

describe.each(stores())('random requests on $name', (kind) => {
  const wallet = newWallet()
  let app
  let body
  let headers
  let word
  let search
  let token

  beforeAll(async () => {
    app = await startApp({ adminAccounts: [wallet.address], solanaEnabled: true }, kind)
    const signed = await app.visitor().prepare(wallet, { mode: 'bearer' })
    const member = await app.member(wallet)
    token = member.token
    const other = await app.member(await newSolanaWallet())
    const handoff = (await app.visitor().post('/auth/handoffs')).body
    const good = {
      ...signed,
      nonce: /Nonce: (\w+)/.exec(signed.message)[1],
      address: wallet.address,
      account: other.signer.account,
      audience: 'https://app.example',
      allowedOrigins: 'https://*.app.example',
      name: 'Zoë',
      email: 'zoe@app.example',
      mode: 'bearer',
      after: member.user.id,
      chainId: 1,
      first: 1,
      expiresIn: 60,
      expiryDurationSeconds: 60,
      url: 'https://app.example/handoff',
      code: '123456',
      role: 'editor',
      disabled: false,
    }
    const some = (...names) => fc.record(Object.fromEntries(names.map((name) => [name, spoil(good[name])])))
    const listOf = (value) => fc.array(spoil(value), { maxLength: 2 })
    body = fc.oneof(
      { weight: 3, arbitrary: some(...Object.keys(good)) },
      // These routes refuse a field that they do not know.
      some('name', 'allowedOrigins', 'expiryDurationSeconds'),
      some('disabled'),
      fc.record({ account: spoil(good.account), roles: listOf('editor') }),
      fc.record({ name: spoil('Wiki'), redirectUris: listOf(CALLBACK), backchannelLogoutUri: spoil(CALLBACK) }),
    )
    search = formOf(
      {},
      {
        after: good.after,
        first: 1,
        q: 'Zo%_',
        role: 'editor',
        user: good.account,
        order: 'newest',
        since: '2030-01-01',
        event: 'sign_in',
        status: 'failed',
        live: true,
        dryRun: true,
      },
    )
    const header = (value) =>
      fc.oneof(
        fc.constant(value),
        mutated(fc.constant(value)).map((text) => text.replace(/[^ -~]/g, '')),
      )
    headers = fc.oneof(
      fc.constant({}),
      fc.record(
        {
          origin: header('https://app.example'),
          cookie: header('__Host-walletgate.attempt=a; Authorization=%'),
          authorization: header('Bearer a'),
          'x-forwarded-uri': header('/a?b'),
        },
        { requiredKeys: [] },
      ),
    )
    word = fc.oneof(
      fc.constantFrom('%', '%00', '%ff', '__proto__', good.account, handoff.id),
      fc.uuid(),
      fc.string({ unit: 'grapheme' }).map(encodeURIComponent),
    )
  })

  async function expectNoFault(method, path, content, extra) {
    if (!(await app.auth.getSession(token))) token = (await app.member(wallet)).token
    const { status } = await app
      .visitor(bearer(token))
      .send(method, path, method === 'GET' ? undefined : content, extra)
    expect(app.errors).toEqual([])
    expect(status).toBeLessThan(500)
  }

  it('never fault a REST route', { timeout: 0 }, async () => {
    const content = fc.oneof(
      { weight: 5, arbitrary: body },
      mutated(body.map((value) => JSON.stringify(value))),
      fc.json(),
    )
    for (const route of REST_ROUTES) {
      await fc.assert(
        fc.asyncProperty(word, search, content, headers, (text, query, content, extra) => {
          // An admin route turns away any other name before it looks at the values.
          const taken = (name, entries) => entries.filter(([field]) => name && field in schemaOf(name).shape)
          const own = new URLSearchParams(taken(route.query, [...new URLSearchParams(query)]))
          const isAdmin = route.caller === 'admin'
          const path = `/auth${route.path.replace(/:\w+/, () => text)}?${isAdmin ? own : query}`
          const sent =
            isAdmin && typeof content === 'object' && !route.takesFile
              ? Object.fromEntries(taken(route.body, Object.entries(content)))
              : content
          return expectNoFault(route.method.replace('ALL', 'POST'), path, sent, extra)
        }),
        { numRuns: shareOfRuns(10), timeout: HANG_MS },
      )
    }
  })

  it('never fault GraphQL', { timeout: 0 }, async () => {
    const query = fc.oneof(
      { weight: 3, arbitrary: fc.constantFrom(...OPERATIONS) },
      mutated(fc.constantFrom(...OPERATIONS)),
      fc.jsonValue(),
    )
    await fc.assert(
      fc.asyncProperty(query, body, headers, (query, variables, extra) =>
        expectNoFault('POST', '/graphql', { query, variables }, extra),
      ),
      { timeout: HANG_MS },
    )
  })
})

it.each(stores())('random requests never fault the OpenID provider on $name', { timeout: 0 }, async (kind) => {
  const server = await startServer({ DATABASE_URL: await kind.create(), JWT_SECRET: SECRET, RATE_LIMIT: 'off' })
  const app = await addApp(server, ['--skip-consent', '--post-logout-uri', CALLBACK])
  const [browser, wallet] = [server.visitor(), newWallet()]
  await browser.signIn(wallet)
  const tokens = await app.logIn(browser)
  const client = { client_id: app.id, client_secret: app.secret }
  const forms = {
    authorize: formOf(
      { client_id: app.id, redirect_uri: CALLBACK, response_type: 'code', scope: 'openid' },
      {
        prompt: 'login',
        max_age: 0,
        id_token_hint: tokens.id_token,
        claims: '{"id_token":{"sub":{"value":"a"}}}',
        response_mode: 'form_post',
        state: 'a',
        nonce: 'b',
        code_challenge: 'c'.repeat(43),
      },
    ),
    token: formOf(
      { ...client, grant_type: 'refresh_token', refresh_token: tokens.refresh_token },
      { grant_type: 'authorization_code', code: 'a', scope: 'openid' },
    ),
    userinfo: formOf({ access_token: tokens.access_token }),
    introspect: formOf({ ...client, token: tokens.access_token }, { token_type_hint: 'refresh_token' }),
    revoke: formOf({ ...client, token: tokens.access_token }),
    logout: formOf(
      { id_token_hint: tokens.id_token, post_logout_redirect_uri: CALLBACK },
      { client_id: app.id, state: 'a' },
    ),
  }
  for (const [name, forming] of Object.entries(forms)) {
    const send = (form) =>
      ['authorize', 'logout'].includes(name)
        ? follow(server, browser, `${server.origin}/oidc/${name}?${form}`)
        : server.visitor().post(`/oidc/${name}`, form, { 'content-type': 'application/x-www-form-urlencoded' })
    await fc.assert(
      fc.asyncProperty(forming, async (form) => {
        const { status = 303, url } = await send(form)
        expect(status).toBeLessThan(500)
        expect(String(url)).not.toContain('server_error')
      }),
      { numRuns: shareOfRuns(6) },
    )
  }
  expect(server.output.stdout).not.toContain('"level":"error"')
})
