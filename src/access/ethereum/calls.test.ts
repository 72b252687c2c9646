import { beforeEach, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { httpError, startChain, startRelay } from '../../../e2e/support/chain.ts'
import { codeOf } from '../../../e2e/support/docs.ts'
import { deploySafes } from '../../../e2e/support/safe.ts'
import { compile } from '../../../e2e/support/solidity.ts'
import { link } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'

const SOURCE = `pragma solidity ^0.8.20;
contract Club {
  mapping(address => uint256) amounts;
  function stake(address who, uint256 amount) external { amounts[who] = amount; }
  function staked(address who) external view returns (uint256, bool) { require(amounts[who] > 0); return (amounts[who], false); }
  function isWearerOfHat(address who, uint256 hat) external view returns (bool) { return amounts[who] == hat; }
}`
const chain = await startChain(1)
const [relay, club] = [await startRelay(chain.url), await chain.deploy(compile(SOURCE).Club)]
const call = `eip155:1:${club.address}`
const start = (accessRules) => startApp({ rpc: { 1: relay.url }, accessRules, recheckPeriod: 0 })
const rolesOf = async (member) => (await member.get('/auth/session')).body.session.roles

beforeEach(() => {
  relay.fault = undefined
})

it("follows the manual's recipes for a Safe's owners, a staking balance and a hat", async () => {
  const [owner, wearer, second] = [newWallet(), newWallet(), newWallet()]
  const safe = await (await deploySafes(chain))([owner])
  await safe.deploy()
  const rules = JSON.parse(
    codeOf('docs/access.md', 'json')[1]
      .replace(/0x1{40}/, safe.address)
      .replace(/0x[23]{40}\b/g, club.address),
  )
  const app = await start(rules)
  await chain.mined(club.write.stake([wearer.address, BigInt(rules.roles.steward.args[1])]))
  expect(await rolesOf(await app.member(wearer))).toEqual(['staker', 'steward'])

  const member = await app.member(owner)
  await link(member, newWallet())
  await link(member, second)
  await chain.mined(club.write.stake([owner.address, 60n * 10n ** 18n]))
  await chain.mined(club.write.stake([second.address, 40n * 10n ** 18n - 1n]))
  expect(await rolesOf(member)).toEqual(['signer'])
  await chain.mined(club.write.stake([second.address, 40n * 10n ** 18n]))
  await safe.send(await safe.replacement([owner], newWallet()))
  expect(await rolesOf(member)).toEqual(['staker'])
})

async function tenRulesOverFiveWallets() {
  const rule = (hat) => [
    `hat${hat}`,
    { call, function: 'function isWearerOfHat(address who, uint hat)', args: ['$address', hat] },
  ]
  const app = await start({ roles: Object.fromEntries(Array.from({ length: 10 }, (_, index) => rule(index + 1))) })
  const member = await app.member()
  for (const hat of [2, 3, 5, 7]) {
    const wallet = newWallet()
    await chain.mined(club.write.stake([wallet.address, hat]))
    await link(member, wallet)
  }
  return async () => {
    relay.requests = 0
    expect(await rolesOf(member)).toEqual(['hat2', 'hat3', 'hat5', 'hat7'])
    return relay.requests
  }
}

it('asks ten rules over five wallets in two requests', async () => {
  expect(await (await tenRulesOverFiveWallets())()).toBe(2)
})

it.each([
  [10, 10],
  [0, 51],
])('learns that an endpoint takes batches of only %i', async (limit, requests) => {
  const check = await tenRulesOverFiveWallets()
  relay.fault = (response, body) => body.length > limit && httpError(413)(response)
  for (let turn = 0; turn < 5; turn++) await check()
  expect(await check()).toBe(requests)
})

it('grants nothing for a batch that fails, or for an address with no contract', async () => {
  const member = { call, function: 'isWearerOfHat(address,uint256)', args: ['$address', 0] }
  const app = await start({ require: 'member', roles: { member, other: { ...member, args: ['$address', '0x1'] } } })
  relay.fault = (response, body) =>
    [body].flat()[0].method === 'eth_call' && response.end('[{"id":0,"error":{"code":-32005}}]')
  expect((await app.visitor().signIn(newWallet())).code).toBe('CHAIN_UNAVAILABLE')
  relay.fault = undefined
  const empty = await start({
    require: 'member',
    roles: { member: { ...member, call: `eip155:1:${newWallet().address}` } },
  })
  expect([(await empty.visitor().signIn(newWallet())).code, String(empty.errors)]).toEqual([
    'CHAIN_UNAVAILABLE',
    expect.stringContaining('returns nothing'),
  ])
})

it.each([
  [{ call: club.address }, 'call must be eip155'],
  [{ call: call.replace(':1:', ':10:') }, 'RPC_URL_10'],
  [{ function: 'staked' }, 'function must be like'],
  [{ function: 'staked(adress)' }, 'not "adress"'],
  [{ function: 'staked(address[])' }, 'must take only'],
  [{ args: [] }, 'args must be a list of 1'],
  [{ args: [club.address] }, 'must hold "$address"'],
  [{ args: ['$adress'] }, 'args[0] has an address'],
  [{ function: 'f(address,uint8)', args: ['$address', 256] }, 'args[1] must be a uint8'],
  [{ function: 'f(address,uint256)', args: ['$address', 1e30] }, 'in quotes if it is large'],
  [{ function: 'f(address,bool)', args: ['$address', 'false'] }, 'must be a bool'],
  [{ min: '0.5' }, 'min must be a whole number'],
  [{ token: 'eip155:1/slip44:60' }, 'exactly one'],
])('refuses a rule with %o', async (change, words) => {
  await expect(
    start({ roles: { a: { call, function: 'staked(address)', args: ['$address'], ...change } } }),
  ).rejects.toThrow(words)
})
