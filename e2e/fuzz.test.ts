import fc from 'fast-check'
import { beforeAll, describe, expect, it } from 'vitest'
import { REST_ROUTES } from '../src/http/rest/table.ts'
import { startApp } from './support/app.ts'
import { mutated } from './support/arbitraries.ts'
import { stores } from './support/stores.ts'
import { bearer } from './support/visitor.ts'
import { newWallet } from './support/wallet.ts'

const OPERATIONS = [
  'query($first: Int, $after: String) { sessions(first: $first, after: $after) { id } users(first: $first, after: $after) { id } }',
  'mutation($address: String!, $chainId: ChainId, $expiresIn: Int) { createChallenge(address: $address, chainId: $chainId, expiresIn: $expiresIn) { hex } }',
  'mutation($nonce: String!, $signature: String!, $secret: String) { solveChallenge(nonce: $nonce, signature: $signature, secret: $secret) { token } }',
  'mutation($name: String!, $allowedOrigins: String) { createSession(session: {name: $name, allowedOrigins: $allowedOrigins}) { token } }',
  'mutation($after: String!, $name: String, $email: String) { revokeSession(sessionId: $after) { id } updateUser(name: $name, email: $email) { id } }',
]

describe.each(stores())('random requests on $name', (kind) => {
  const wallet = newWallet()
  let app
  let body
  let headers
  let word
  let token

  beforeAll(async () => {
    app = await startApp({ adminAccounts: [wallet.address] }, kind)
    const signed = await app.visitor().prepare(wallet, { mode: 'bearer' })
    const member = await app.member(wallet)
    token = member.token
    const good = {
      ...signed,
      nonce: /Nonce: (\w+)/.exec(signed.message)[1],
      address: wallet.address,
      account: wallet.account,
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
    }
    const spoil = (value) =>
      fc.oneof(
        { weight: 4, arbitrary: fc.constant(value) },
        {
          weight: 2,
          arbitrary:
            typeof value === 'string' ? mutated(fc.constant(value)) : fc.oneof(fc.double(), fc.maxSafeInteger()),
        },
        fc.jsonValue({ maxDepth: 2, stringUnit: 'binary' }),
      )
    const some = (...names) => fc.record(Object.fromEntries(names.map((name) => [name, spoil(good[name])])))
    body = fc.oneof(some(...Object.keys(good)), some('name', 'allowedOrigins', 'expiryDurationSeconds'))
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
      fc.constantFrom('%', '%00', '%ff', '__proto__', wallet.account),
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
        fc.asyncProperty(word, content, headers, (text, content, extra) => {
          const path = `/auth${route.path.replace(/:\w+/, () => text)}?after=${text}`
          return expectNoFault(route.method.replace('ALL', 'POST'), path, content, extra)
        }),
        { numRuns: fc.readConfigureGlobal().numRuns / 6, timeout: 5000 },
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
      { timeout: 5000 },
    )
  })
})
