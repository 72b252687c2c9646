import { buildClientSchema, getIntrospectionQuery, graphql } from 'graphql'
import { beforeAll, expect, it } from 'vitest'
import { startApp } from '../../e2e/support/app.ts'
import { bearer } from '../../e2e/support/visitor.ts'
import { newWallet } from '../../e2e/support/wallet.ts'
import { createGraphqlSchema } from './index.ts'

const admin = newWallet()
let app
beforeAll(async () => {
  app = await startApp({ adminAccounts: [admin.address] })
})

it('signs in without a cookie, and takes the token in each way that Switchboard does', async () => {
  const [wallet, client] = [newWallet(), app.visitor()]
  const { token } = (await client.solve(wallet, { chainId: 11_297_108_109 })).body.data.solveChallenge
  expect(client.jar.size).toBe(0)
  const ways = [
    bearer(token),
    { authorization: token },
    { cookie: `Authorization=Bearer%20${token}` },
    { cookie: `a=b; gql:default=${token}` },
  ]
  for (const headers of ways) {
    expect(
      (await client.graphql('{ me { address prefixedAddress } session { chainId } }', {}, headers)).body.data,
    ).toEqual({
      me: { address: wallet.address, prefixedAddress: `eth:${wallet.address}` },
      session: { chainId: 11_297_108_109 },
    })
  }
  for (const headers of ways.slice(1)) expect((await client.get('/auth/session', headers)).body).toBeNull()
})

it("gives a field's error as 200 with a code", async () => {
  expect(await app.visitor().graphql('{ me { id } }')).toMatchObject({
    status: 200,
    code: 'NOT_AUTHENTICATED',
    body: { data: { me: null } },
  })
  expect((await app.visitor().graphql('{ nothing }')).code).toBe('BAD_REQUEST')
  expect((await app.visitor().graphql('mutation { createChallenge(address: "0x1", chainId: 1.5) { hex } }')).code).toBe(
    'BAD_REQUEST',
  )
})

it('creates, lists and revokes API tokens', async () => {
  const member = await app.member()
  const create =
    'mutation { createSession(session: {name: "CI", allowedOrigins: "*", expiryDurationSeconds: null}) { session { id } } }'
  const { id } = (await member.graphql(create)).body.data.createSession.session
  const { revokedAt } = (await member.graphql(`mutation { revokeSession(sessionId: "${id}") { revokedAt } }`)).body.data
    .revokeSession
  const { sessions } = (
    await member.graphql('{ sessions { id createdBy isUserCreated referenceExpiryDate referenceTokenId revokedAt } }')
  ).body.data
  expect(sessions).toMatchObject([
    { id, createdBy: member.signer.address, isUserCreated: true, referenceExpiryDate: null, revokedAt },
    {
      isUserCreated: false,
      referenceExpiryDate: member.session.expiresAt,
      referenceTokenId: expect.stringMatching(/^\w{8}$/),
    },
  ])
})

it('checks the session again for each mutation of a request', async () => {
  const member = await app.member()
  const { data } = (await member.graphql('mutation { signOut createSession(session: {name: "a"}) { token } }')).body
  expect(data).toEqual({ signOut: true, createSession: null })
})

it('pages through users for an admin, and for nobody else', async () => {
  const [member, boss] = [await app.member(), await app.member(admin)]
  expect((await member.graphql('{ users { id } }')).code).toBe('ACCESS_DENIED')
  const { users } = (await boss.graphql(`{ users(first: 1, after: "${member.user.id}") { id address } }`)).body.data
  expect(users).toEqual([{ id: boss.user.id, address: admin.address }])
})

const times = (count, write) => Array.from({ length: count }, (_, i) => write(i)).join(' ')

it.each([
  ['depth', `{ ${'me { '.repeat(16)} id ${'} '.repeat(16)} }`],
  ['aliases', `{ ${times(16, (i) => `a${i}: me { id }`)} }`],
  ['tokens', `{ ${times(2001, (i) => `f${i}`)} }`],
  ['repeats', `{ me { ${'id '.repeat(1900)} } }`],
  [
    'doubling fragments',
    `{ __schema { ...F0 } } ${times(60, (i) => `fragment F${i} on __Schema { ...F${i + 1} ...F${i + 1} }`)}`,
  ],
])('refuses too many %s', async (_, query) => {
  expect((await app.visitor().graphql(query)).code).toBe('TOO_LARGE')
})

it('takes no mutation by GET', async () => {
  expect((await app.visitor().get('/graphql?query=mutation{signOut}')).status).toBe(405)
})

it('answers introspection', async () => {
  const schema = buildClientSchema((await app.visitor().graphql(getIntrospectionQuery())).body.data)
  expect(Object.keys(schema.getQueryType().getFields())).toContain('me')
})

it("runs in an app's own GraphQL server", async () => {
  const { token, user } = await app.member()
  const contextValue = { request: new Request('https://app.example', { headers: bearer(token) }) }
  const { data } = await graphql({ schema: createGraphqlSchema(app.auth), source: '{ me { id } }', contextValue })
  expect(data.me.id).toBe(user.id)
})
