import { createRequire } from 'node:module'
import { keccak256, labelhash, namehash, pad, zeroHash } from 'viem'
import { mainnet } from 'viem/chains'
import { compile } from './solidity.ts'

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

// ENS's own contract is not on npm. This has its interface, which the tests prove by having viem read it.
const STAND_IN = `pragma solidity ^0.8.20;
struct Request { address sender; string[] urls; bytes data; }
interface BatchGateway { function query(Request[] memory) external view returns (bool[] memory, bytes[] memory); }

contract UniversalResolver {
  error OffchainLookup(address sender, string[] urls, bytes callData, bytes4 callback, bytes extraData);
  error ReverseAddressMismatch(string primary, bytes primaryAddress);
  error HttpError(uint16 status, string message);
  mapping(bytes => string) names;
  mapping(bytes => string[]) urls;
  mapping(bytes => uint256) depths;

  function set(bytes calldata who, string calldata name, string[] memory gateways) external {
    names[who] = name;
    urls[who] = gateways;
  }
  function nest(bytes calldata who, uint256 depth) external { depths[who] = depth; }
  function reverseWithGateways(bytes memory who, uint256 coinType, string[] memory gateways) external view returns (string memory, address, address) {
    require(coinType == 60);
    if (urls[who].length == 0) return (names[who], address(this), address(this));
    Request[] memory batch = new Request[](1);
    batch[0] = Request(address(0xbeef), urls[who], who);
    for (uint256 i; i < depths[who]; i++) batch[0] = Request(address(0xbeef), gateways, abi.encodeCall(BatchGateway.query, (batch)));
    revert OffchainLookup(address(this), gateways, abi.encodeCall(BatchGateway.query, (batch)), this.resume.selector, who);
  }
  function resume(bytes calldata response, bytes calldata who) external view returns (string memory, address, address) {
    (bool[] memory failures, bytes[] memory answers) = abi.decode(response, (bool[], bytes[]));
    for (uint256 i; i < depths[who] && !failures[0]; i++) (failures, answers) = abi.decode(answers[0], (bool[], bytes[]));
    if (failures[0]) revert HttpError(0, "");
    if (keccak256(answers[0]) != keccak256(who)) revert ReverseAddressMismatch(names[who], answers[0]);
    return (names[who], address(this), address(this));
  }
}`

export async function deployUniversalResolver(chain) {
  const { address, abi } = await chain.deploy(compile(STAND_IN).UniversalResolver)
  const resolver = chain.at(mainnet.contracts.ensUniversalResolver.address, abi)
  await chain.client.setCode({ address: resolver.address, bytecode: await chain.client.getCode({ address }) })
  return {
    /** With `urls`, a gateway must confirm that the name points back. */
    name: (wallet, name: string, urls: string[] = []) => chain.mined(resolver.write.set([wallet.address, name, urls])),
    /** Wraps the look-up in so many more batches. */
    nest: (wallet, depth: number) => chain.mined(resolver.write.nest([wallet.address, depth])),
    readByViem: ({ address }) => chain.client.getEnsName({ address, universalResolverAddress: resolver.address }),
  }
}
