import { createRequire } from 'node:module'
import { keccak256, labelhash, namehash, pad, zeroHash } from 'viem'

const require = createRequire(import.meta.url)
const REGISTRY = '0x00000000000C2E074eC69A0dFb2997BA6C7d2e1e'

/** The real registry at its mainnet address, and the real public resolver. The funder owns every name. */
export async function deployEns(chain) {
  const { abi, deployedBytecode } = require('@ensdomains/ens/build/contracts/ENSRegistry.json')
  const owner = chain.funder.address
  await chain.client.setCode({ address: REGISTRY, bytecode: deployedBytecode })
  // What its constructor would do: records[root].owner.
  await chain.client.setStorageAt({ address: REGISTRY, index: keccak256(pad('0x', { size: 64 })), value: pad(owner) })
  const registry = chain.at(REGISTRY, abi)
  const publicResolver = await chain.deploy(require('@ensdomains/resolver/build/contracts/PublicResolver.json'), [
    REGISTRY,
  ])

  async function register(name: string, resolver = publicResolver.address) {
    const labels = name.split('.')
    for (let i = labels.length - 1; i >= 0; i--) {
      const parent = i === labels.length - 1 ? zeroHash : namehash(labels.slice(i + 1).join('.'))
      await chain.mined(registry.write.setSubnodeOwner([parent, labelhash(labels[i]), owner]))
    }
    await chain.mined(registry.write.setResolver([namehash(name), resolver]))
    return namehash(name)
  }
  return {
    register,
    point: async (name, { address }) => chain.mined(publicResolver.write.setAddr([await register(name), address])),
    claim: async (name, { address }) =>
      chain.mined(
        publicResolver.write.setName([await register(`${address.slice(2).toLowerCase()}.addr.reverse`), name]),
      ),
  }
}
