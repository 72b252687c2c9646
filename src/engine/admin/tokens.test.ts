import { expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { startChain } from '../../../e2e/support/chain.ts'
import { PROGRAMS, startSolana } from '../../../e2e/support/solana-chain.ts'
import { compile } from '../../../e2e/support/solidity.ts'
import { deployTokens } from '../../../e2e/support/tokens.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'

const SOURCE = `pragma solidity ^0.8.20;
contract Boaster {
  string public name;
  string public symbol;
  constructor(string memory text) { name = text; symbol = text; }
  function supportsInterface(bytes4) external pure returns (bool) { return true; }
  function balanceOf(address) external pure returns (uint256) { return 0; }
}`
const SOLANA = 'solana:5eykt4UsFv8P8NJdTREpY1vzqKqZKvdp'

const [owner, chain, solana] = [newWallet(), await startChain(1), await startSolana()]
const app = await startApp({
  adminAccounts: [owner.address],
  solanaEnabled: true,
  rpc: { 1: chain.url, solana: solana.url },
})
const admin = await app.member(owner)
async function identify({ address }, on = 'eip155:1') {
  const { body, code } = await admin.get(`/auth/admin/token?chain=${on}&address=${address}`)
  return code ?? body
}

it('lists the chains that have an endpoint', async () => {
  expect((await admin.get('/auth/admin/chains')).body).toEqual({ chains: ['eip155:1', SOLANA] })
})

it("finds out a contract's kind, name and decimals", async () => {
  const { coin, pass, items } = await deployTokens(chain)
  expect(await Promise.all([coin, pass, items].map((token) => identify(token)))).toEqual([
    { kind: 'erc20', name: 'Coin', symbol: 'COIN', decimals: 6 },
    { kind: 'erc721', name: 'Pass', symbol: 'PASS', decimals: 0 },
    { kind: 'erc1155', name: null, symbol: null, decimals: 0 },
  ])
})

it("cuts a stranger's name to one short line, and believes no contract that claims every interface", async () => {
  const boaster = await chain.deploy(compile(SOURCE).Boaster, [`<b>\u202eFree\r\n\u001b[2J ${'😀'.repeat(500)}`])
  expect(await identify(boaster)).toEqual({
    kind: 'erc20',
    name: `<b>Free [2J ${'😀'.repeat(27)}…`,
    symbol: '<b>Free [2J 😀😀😀…',
    decimals: null,
  })
})

it('tells a Solana token from a collection, and a collection from one of its NFTs', async () => {
  const mint = (decimals) => solana.createMint(PROGRAMS.Token, decimals)
  const [coin, collection, nft] = [await mint(6), await mint(0), await mint(0)]
  for (const each of [collection, nft]) await each.give(coin, 1)
  const identifyAll = () => Promise.all([coin, collection, nft].map((each) => identify(each, SOLANA)))
  expect(await identifyAll()).toEqual([
    { kind: 'token', name: null, symbol: null, decimals: 6 },
    'CHAIN_UNAVAILABLE',
    'CHAIN_UNAVAILABLE',
  ])
  solana.index = [
    { id: coin.address, content: { metadata: { name: 'Coin', symbol: 'COIN' } } },
    { id: collection.address, content: { metadata: { name: 'Club\0\0' } }, grouping: [] },
    { id: nft.address, grouping: [{ group_key: 'collection', group_value: collection.address }] },
  ].map((item) => ({ item }))
  expect(await identifyAll()).toEqual([
    { kind: 'token', name: 'Coin', symbol: 'COIN', decimals: 6 },
    { kind: 'collection', name: 'Club', symbol: null, decimals: 0 },
    'BAD_REQUEST',
  ])
})

it('refuses a wallet, a bad address and a chain that has no endpoint', async () => {
  expect([
    await identify(owner),
    await identify(owner, SOLANA),
    await identify({ address: '0x12' }),
    await identify(owner, 'eip155:10'),
  ]).toEqual(['NOT_FOUND', 'NOT_FOUND', 'INVALID_ADDRESS', 'RPC_NOT_CONFIGURED'])
})
