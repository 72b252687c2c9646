import { numberToHex } from 'viem'
import { startChain, startRelay } from './chain.ts'
import { compile } from './solidity.ts'
import { collect } from './visitor.ts'

const SOURCE = `pragma solidity ^0.8.20;
contract Club {
  mapping(address => uint256) public balanceOf;
  function set(address[] calldata owners, uint256 amount) external {
    for (uint256 i; i < owners.length; i++) balanceOf[owners[i]] = amount;
  }
}`

let compiled
let nextGuest = 0x10000

/** Addresses that nobody has the key of, in the order in which an import stores them. */
export const newGuests = (count) => Array.from({ length: count }, () => numberToHex(nextGuest++, { size: 20 }))

/** A chain with Multicall3, and a way to make tokens that crowds buy and sell in a few transactions. */
export async function startClubChain() {
  compiled ??= compile(SOURCE)
  const chain = await startChain(1)
  await chain.installMulticall()

  async function newClub() {
    const [token, relay] = [await chain.deploy(compiled.Club), await startRelay(chain.url)]
    async function set(owners, amount) {
      const addresses = owners.map((owner) => owner.address ?? owner)
      for (let start = 0; start < addresses.length; start += 600)
        await chain.mined(token.write.set([addresses.slice(start, start + 600), amount]))
    }
    return {
      relay,
      rule: { token: `eip155:1/erc721:${token.address}` },
      buy: (owners) => set(owners, 1n),
      sell: (owners) => set(owners, 0n),
    }
  }
  return { chain, newClub }
}

export const countMembers = async ({ auth }, hasRole = 'member') =>
  (await collect(auth.admin.listUsers({ hasRole }))).length

export const countEvents = async ({ auth }, name) =>
  (await collect(auth.admin.exportAudit())).filter(({ event }) => event === name).length
