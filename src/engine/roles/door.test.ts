import express from 'express'
import { decodeJwt } from 'jose'
import { parseEther } from 'viem'
import { beforeAll, beforeEach, describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { httpError, startChain, startRelay } from '../../../e2e/support/chain.ts'
import { listen } from '../../../e2e/support/express.ts'
import { stores } from '../../../e2e/support/stores.ts'
import { deployTokens } from '../../../e2e/support/tokens.ts'
import { bearer, collect, link, visitor } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'
import { expressAuth, requireAccessToken } from '../../integrations/express.ts'

let chain
let other
let relay
let tokens
let RULES
let nextId = 0

beforeAll(async () => {
  ;[chain, other] = [await startChain(1), await startChain(10)]
  relay = await startRelay(chain.url)
  tokens = await deployTokens(chain)
  RULES = {
    coin: { token: `eip155:1/erc20:${tokens.coin.address}`, min: '1000.5' },
    pass: { token: `eip155:1/erc721:${tokens.pass.address}` },
    item: { token: `eip155:1/erc1155:${tokens.items.address}/7`, min: 2 },
    ether: { token: 'eip155:1/slip44:60', min: '0.000000001' },
  }
})
beforeEach(() => {
  relay.fault = undefined
})

const mintPass = ({ address }) => chain.mined(tokens.pass.write.mint([address, ++nextId])).then(() => nextId)
const mintCoins = ({ address }, units) => chain.mined(tokens.coin.write.mint([address, units]))
const rolesOf = async (member) => {
  const { body, code } = await member.get('/auth/session')
  return code ?? body.session.roles
}

describe.each(stores())('roles on $name', (kind) => {
  const start = (accessRules, options = {}) =>
    startApp({ accessRules, rpc: { 1: relay.url, 10: other.url }, ...options }, kind)

  it('need all of min, to the smallest unit, and refresh only when due', async () => {
    const [app, wallet] = [await start({ roles: RULES }), newWallet()]
    const mintItems = (id, count) => chain.mined(tokens.items.write.mint([wallet.address, id, count]))
    await mintCoins(wallet, 1_000_499_999)
    await mintItems(7, 1)
    await mintItems(8, 5)
    await chain.client.setBalance({ address: wallet.address, value: 999_999_999n })
    const member = await app.member(wallet)
    expect(member.session.roles).toEqual([])

    await mintCoins(wallet, 1)
    await mintItems(7, 1)
    await mintPass(wallet)
    await chain.client.setBalance({ address: wallet.address, value: 1_000_000_000n })
    relay.calls = []
    expect([await rolesOf(member), relay.calls]).toEqual([[], []])
    app.advance(300)
    const all = await Promise.all(Array.from({ length: 8 }, () => rolesOf(member)))
    expect([all, await rolesOf(member), relay.calls.length]).toEqual([
      Array(8).fill(Object.keys(RULES)),
      Object.keys(RULES),
      5,
    ])
  })

  it('let in a buyer and put out a seller, who is told what is lacking', async () => {
    const app = await start({
      require: 'member',
      roles: { member: { any: [RULES.pass, { all: [RULES.coin, RULES.item, RULES.ether] }] } },
    })
    const [wallet, client] = [newWallet(), app.visitor()]
    await chain.client.setBalance({ address: wallet.address, value: parseEther('1') })
    const signed = await client.prepare(wallet)
    const [pass, coin, items] = [tokens.pass, tokens.coin, tokens.items].map(({ address }) => address)
    const { status, body } = await client.post('/auth/verify', signed)
    expect([status, body.error.message.toLowerCase().replace(/^0x\S+ /, '')]).toEqual([
      403,
      `does not have the role "member", which takes at least 1 of the collection ${pass} on chain 1, or (at least 1000.5 of the token ${coin} on chain 1, and at least 2 of item 7 of ${items} on chain 1).`,
    ])
    expect(await collect(app.auth.admin.listUsers())).toEqual([])

    const id = await mintPass(wallet)
    expect((await client.post('/auth/verify', signed)).body.session.roles).toEqual(['member'])
    const api = app.visitor(bearer((await client.post('/auth/sessions', { name: 'CI' })).body.token))
    await chain.mined(
      tokens.pass.write.transferFrom([wallet.address, chain.funder.address, id], { account: wallet.viem }),
    )
    app.advance(300)
    expect([await rolesOf(client), await rolesOf(api), (await client.graphql('{ me { id } }')).code]).toEqual(
      Array(3).fill('ACCESS_DENIED'),
    )
    expect((await client.delete('/auth/session')).status).toBe(200)
  })

  it('are never granted by an outage, and outlast one by an hour', async () => {
    const [holder, listed] = [newWallet(), newWallet()]
    await mintPass(holder)
    const roles = { member: { any: [RULES.pass, { accounts: [listed.address] }] } }
    const [open, gated] = [await start({ roles }), await start({ require: 'member', roles })]
    const members = [await open.member(holder), await gated.member(holder)]
    relay.fault = httpError(500)
    expect((await open.member(holder)).session.roles).toEqual([])
    expect((await gated.visitor().signIn(holder)).code).toBe('CHAIN_UNAVAILABLE')
    expect((await gated.member(listed)).session.roles).toEqual(['member'])

    const after = (seconds) => Promise.all([open, gated].map((app, i) => app.advance(seconds) ?? rolesOf(members[i])))
    expect(await after(3800)).toEqual([['member'], ['member']])
    expect(await after(101)).toEqual([[], 'CHAIN_UNAVAILABLE'])
    expect((await members[0].get('/auth/check/member')).code).toBe('CHAIN_UNAVAILABLE')
    relay.fault = undefined
    expect(await after(11)).toEqual([['member'], ['member']])
  })

  it('add up over linked wallets, and drop at once with an unlinked one', async () => {
    const [app, first, second] = [await start({ roles: { coin: RULES.coin } }), newWallet(), newWallet()]
    for (const wallet of [first, second]) await mintCoins(wallet, 600_000_000)
    const member = await app.member(first)
    await link(member, second)
    expect(await rolesOf(member)).toEqual(['coin'])
    await member.delete(`/auth/accounts/${second.account}`)
    expect(await rolesOf(member)).toEqual([])
  })

  it('count a contract account only on its own chain, and never as its key', async () => {
    const address = await other.withCode('0x631626ba7e60e01b5f5260205ff3')
    await mintPass({ address })
    await other.client.setBalance({ address, value: parseEther('1') })
    const app = await start({
      roles: {
        pass: RULES.pass,
        rich: { token: 'eip155:10/slip44:60' },
        key: { accounts: [address] },
        named: { accounts: [`eip155:10:${address}`] },
      },
    })
    expect((await app.member({ address, sign: async () => '0x' }, { chainId: 10 })).session.roles).toEqual([
      'rich',
      'named',
    ])
  })

  it('follow a changed file at once, and go to nobody for a contract that is no token', async () => {
    const wallet = newWallet()
    await mintPass(wallet)
    const before = await start({ roles: { vip: RULES.pass } })
    const { token, session } = await before.member(wallet)
    const after = await start(
      { roles: { vip: { ...RULES.pass, min: 2 }, typo: { token: `eip155:1/erc20:${wallet.address}` } } },
      { url: before.databaseUrl },
    )
    expect([session.roles, (await after.auth.getSession(token)).session.roles]).toEqual([['vip'], []])
    expect(after.errors).toMatchObject([{ message: expect.stringContaining('does not answer') }])
  })

  it('cannot make one attempt call the chain without bound', async () => {
    const client = (await start({ require: 'pass', roles: { pass: RULES.pass } })).visitor()
    const signed = await client.prepare(newWallet())
    const replies = await Promise.all(Array.from({ length: 40 }, () => client.post('/auth/verify', signed)))
    expect(replies.filter(({ code }) => code !== 'RATE_LIMITED').length).toBeLessThan(15)
  })
})

it('shows roles in GraphQL, access tokens and every guard', async () => {
  const wallet = newWallet()
  const app = await startApp({
    accessRules: { roles: { staff: { accounts: [wallet.address] }, boss: { accounts: [] } } },
  })
  const member = await app.member(wallet)
  expect((await member.graphql('{ me { roles } session { roles } }')).body.data).toEqual({
    me: { roles: ['staff'] },
    session: { roles: ['staff'] },
  })
  const { accessToken } = await app.auth.createAccessToken(member.token, { audience: 'https://app.example' })
  expect(decodeJwt(accessToken).roles).toEqual(['staff'])

  const { routes, requireSession } = expressAuth(app.auth)
  const server = express().use(routes)
  const site = await listen(server)
  const verifier = {
    issuer: 'https://app.example',
    audience: 'https://app.example',
    jwksUrl: `${site.url}/auth/jwks.json`,
  }
  for (const [role, status] of [
    ['staff', 200],
    ['boss', 403],
    ['constructor', 403],
    [undefined, 403],
  ]) {
    const done = (_, response) => response.end()
    server
      .get(`/a/${role}`, requireSession({ role }), done)
      .get(`/b/${role}`, requireAccessToken({ ...verifier, role }), done)
    const asked = [
      visitor(site).get(`/a/${role}`, bearer(member.token)),
      visitor(site).get(`/b/${role}`, bearer(accessToken)),
      member.get(`/auth/check/${role}`),
    ]
    expect((await Promise.all(asked)).map((reply) => reply.status)).toEqual([status, status, status])
  }
})
