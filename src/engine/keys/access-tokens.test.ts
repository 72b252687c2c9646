import express from 'express'
import { createLocalJWKSet, decodeProtectedHeader, jwtVerify, UnsecuredJWT } from 'jose'
import { describe, expect, it } from 'vitest'
import { SECRET, startApp } from '../../../e2e/support/app.ts'
import { listen } from '../../../e2e/support/express.ts'
import { startServer } from '../../../e2e/support/server.ts'
import { runSql, stores } from '../../../e2e/support/stores.ts'
import { bearer, visitor } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'
import { createAccessTokenVerifier } from '../../index.ts'
import { requireAccessToken } from '../../integrations/express.ts'

const audience = 'https://api.app.example'
const outcome = (verifying) =>
  verifying.then(
    () => 'valid',
    ({ code }) => code,
  )

describe.each(stores())('access tokens on $name', (kind) => {
  const start = (options = {}) => startApp({ tokenAudiences: [audience], ...options }, kind)
  const issue = async ({ auth }, { token }) => (await auth.createAccessToken(token, { audience })).accessToken
  const check = async ({ auth }, accessToken) =>
    outcome(jwtVerify(accessToken, createLocalJWKSet(await auth.getJwks())))

  it('say who signed in, for one audience and five minutes, and are no session', async () => {
    const app = await start()
    const member = await app.member()
    const { accessToken, expiresAt } = (await member.post('/auth/token', { audience })).body
    const jwks = await app.visitor().get('/auth/jwks.json')
    expect(jwks.headers.get('cache-control')).toBe('public, max-age=60')
    const { payload } = await jwtVerify(accessToken, createLocalJWKSet(jwks.body), {
      typ: 'at+jwt',
      algorithms: ['ES256'],
    })
    const { address, account } = member.signer
    expect(payload).toMatchObject({
      iss: 'https://app.example',
      aud: audience,
      sub: member.user.id,
      address,
      account,
      chainId: 1,
      roles: [],
    })
    expect(payload).not.toHaveProperty('role')
    expect([payload.exp - payload.iat, payload.exp * 1000]).toEqual([300, Date.parse(expiresAt)])
    expect((await member.post('/auth/token', { audience: 'https://app.example' })).code).toBe('BAD_REQUEST')
    expect(
      (await member.graphql(`mutation { createAccessToken(audience: "${audience}") { accessToken } }`)).text,
    ).toContain('eyJ')
    expect((await app.visitor(bearer(accessToken)).get('/auth/session')).code).toBe('AUTHENTICATION_TOKEN_ERROR')
    expect(jwks.text + JSON.stringify(await runSql(app.databaseUrl, 'select * from walletgate_keys'))).not.toMatch(
      /\\?"d\\?"/,
    )
  })

  it('come from one key on every replica, until half an hour after it is rotated', async () => {
    const one = await start()
    const [two, member] = [await start({ url: one.databaseUrl, now: one.now }), await one.member()]
    const tokens = [...(await Promise.all([1, 2, 3].map(() => issue(one, member)))), await issue(two, member)]
    expect(new Set(tokens.map((token) => decodeProtectedHeader(token).kid)).size).toBe(1)

    const kid = await one.auth.admin.rotateKeys()
    expect((await two.auth.getJwks()).keys).toMatchObject([{ kid }, {}])
    one.advance(25 * 60)
    expect(decodeProtectedHeader(await issue(two, member)).kid).not.toBe(kid)
    one.advance(5 * 60)
    const next = await issue(two, member)
    expect([decodeProtectedHeader(next).kid, await check(two, tokens[0])]).toEqual([kid, 'valid'])
    one.advance(361)
    expect((await two.auth.getJwks()).keys).toMatchObject([{ kid }])
    await one.auth.admin.rotateKeys({ revoke: true })
    expect(await check(two, next)).toBe('ERR_JWKS_NO_MATCHING_KEY')
  })

  it('get a new key when the secret changes, and the old ones still verify', async () => {
    const before = await start()
    const member = await before.member()
    const old = await issue(before, member)
    const after = await start({ url: before.databaseUrl, secret: `${SECRET}, changed` })
    expect(await after.auth.getJwks()).toEqual(await before.auth.getJwks())
    const fresh = await issue(after, member)
    expect(await after.auth.getJwks()).toEqual(await before.auth.getJwks())
    expect(decodeProtectedHeader(fresh).kid).not.toBe(decodeProtectedHeader(old).kid)
    expect([await check(after, old), await check(after, fresh)]).toEqual(['valid', 'valid'])
  })
})

it('are checked by a service with no database', async () => {
  const server = await startServer({ TOKEN_AUDIENCES: `${audience}, billing` })
  const { token, user } = (await server.visitor().signIn(newWallet(), { mode: 'bearer' })).body
  const issue = async (audience) =>
    (await server.visitor(bearer(token)).post('/auth/token', { audience })).body.accessToken
  const options = { issuer: server.origin, audience }
  const service = visitor(
    await listen(express().use(requireAccessToken(options), (_, response) => response.json(response.locals.claims))),
  )
  const good = await issue(audience)
  const { body } = await service.get('/', bearer(good))
  expect(body.sub).toBe(user.id)
  expect((await service.get('/')).code).toBe('NOT_AUTHENTICATED')
  for (const bad of [
    token,
    await issue('billing'),
    new UnsecuredJWT(body).encode(),
    `${good.slice(0, -8)}AAAAAAAA`,
    'nonsense',
  ]) {
    expect((await service.get('/', bearer(bad))).code).toBe('AUTHENTICATION_TOKEN_ERROR')
  }

  const verifyAfresh = (more = {}) => outcome(createAccessTokenVerifier({ ...options, ...more })(good))
  expect(() => verifyAfresh({ audience: undefined })).toThrow(/needs an issuer/)
  expect(await verifyAfresh({ issuer: 'https://other.example', jwksUrl: `${server.url}/.well-known/jwks.json` })).toBe(
    'AUTHENTICATION_TOKEN_ERROR',
  )
  await server.command('keys', 'rotate')
  expect(await verifyAfresh()).toBe('valid')
  await server.command('keys', 'rotate', '--revoke')
  expect(await verifyAfresh()).toBe('AUTHENTICATION_TOKEN_ERROR')
  await server.stop()
  expect(await verifyAfresh()).toBe('STORE_UNAVAILABLE')
})
