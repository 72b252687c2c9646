import { expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { startChain } from '../../../e2e/support/chain.ts'
import { deployTokens } from '../../../e2e/support/tokens.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'

const chain = await startChain(1)
const { pass } = await deployTokens(chain)
const start = (founder) => startApp({ rpc: { 1: chain.url }, recheckPeriod: 0, accessRules: { roles: { founder } } })
const item = (id) => `eip155:1/erc721:${pass.address}/${id}`

it.each([0n, 2n ** 256n - 1n])('gives a role for NFT %s alone, until it is sold or burnt', async (id) => {
  const [app, seller, buyer] = [await start({ token: item(id) }), chain.funder, newWallet()]
  await chain.mined(pass.write.mint([seller.address, id]))
  await chain.mined(pass.write.mint([buyer.address, id ^ 1n]))
  const members = [await app.member(seller), await app.member(buyer)]
  const check = () => Promise.all(members.map((member) => member.get('/auth/check/founder')))
  expect(await check()).toMatchObject([{ status: 200 }, { text: expect.stringContaining(`takes item ${id} of`) }])
  await chain.mined(pass.write.transferFrom([seller.address, buyer.address, id]))
  expect(await check()).toMatchObject([{ status: 403 }, { status: 200 }])
  await chain.mined(pass.write.burn([id]))
  expect(await check()).toMatchObject([{ status: 403 }, { status: 403 }])
  expect(app.errors).toEqual([])
})

it.each([
  [{ token: item(1), min: 2 }, 'min must be 1 for one particular NFT'],
  [{ token: item(1), decimals: 0 }, 'decimals is only for'],
  [{ token: item(2n ** 256n) }, 'erc721:0x…/<id>'],
])('refuses the rule %o', async (rule, words) => {
  await expect(start(rule)).rejects.toThrow(words)
})
