import type { Networks } from '../../chain/networks.ts'
import { toWord } from '../../chain/words.ts'
import { MINUTE_MS } from '../../util/duration.ts'
import { type Asset, noSuchAsset, sum } from '../asset.ts'
import { mistake, type Path, show } from '../mistake.ts'
import { type ChainState, callForAmount, selectorOf } from './contract-call.ts'
import { type EthereumLedger, readAddress, readLedger } from './ledger.ts'

const TOKEN = /^eip155:([1-9]\d{0,14})\/(?:slip44:60|(erc20|erc721):(\w+)|(erc721|erc1155):(\w+)\/(\d{1,78}))$/
const FORMS = 'eip155:<chain>/ and then erc20:0x…, erc721:0x…, erc721:0x…/<id>, erc1155:0x…/<id> or slip44:60'
const NATIVE_DECIMALS = 18
const DECIMALS_LIFE_MS = 10 * MINUTE_MS
const NO_OWNER = 'has no owner: it is not yet minted, or burnt, or not an ERC-721'

/** `path` leads to the rule, and `given` is its `decimals`. */
export function readEthereumToken(value: unknown, given: number | undefined, path: Path, networks: Networks): Asset {
  const here = [...path, 'token']
  const parts = TOKEN.exec(String(value))
  const tokenId = BigInt(parts?.[6] ?? 0)
  if (!parts || tokenId >= 2n ** 256n) throw mistake(here, `must be ${FORMS}, not ${show(value)}`)
  const written = parts[3] ?? parts[5]
  const address = written ? readAddress(written, here) : ''
  const [id, ledger] = [parts[0].toLowerCase(), readLedger(Number(parts[1]), here, networks)]
  const standard = (parts[2] ?? parts[4] ?? 'native') as keyof typeof names
  if (given !== undefined && standard !== 'erc20')
    throw mistake([...path, 'decimals'], 'is only for an erc20 token or a call')
  if (parts[4] === 'erc721') return oneNft(id, ledger, address, tokenId)
  const names = {
    native: 'the native coin',
    erc20: `the token ${address}`,
    erc721: `the collection ${address}`,
    erc1155: `item ${tokenId} of ${address}`,
  }
  const fixed = standard === 'erc20' ? given : standard === 'native' ? NATIVE_DECIMALS : 0
  const decimalsAt = fixed === undefined ? askDecimals(id, address) : () => fixed
  const signature = standard === 'erc1155' ? 'balanceOf(address,uint256)' : 'balanceOf(address)'
  const [selector, item] = [selectorOf(signature), standard === 'erc1155' ? toWord(tokenId) : '']

  async function balanceOf(state: ChainState, owner: string): Promise<bigint> {
    if (standard === 'native') return state.chain.balance(owner, state.block)
    const balance = await callForAmount(state, address, `${selector}${toWord(owner)}${item}`)
    if (typeof balance !== 'bigint') throw noSuchAsset(id, `does not answer ${signature}`)
    return balance
  }

  return {
    id,
    ledger,
    isWhole: standard === 'erc721' || standard === 'erc1155',
    describe: (min) => `at least ${min} of ${names[standard]} on ${ledger.name}`,
    async read(within, addresses, block) {
      const state = { chain: ledger.chainOf(within), block, isForAnySender: true }
      const [decimals, balances] = await Promise.all([
        decimalsAt(state),
        Promise.all(addresses.map((owner) => balanceOf(state, owner))),
      ])
      return { units: sum(balances), decimals }
    },
  }
}

/** A node can answer wrongly, most often with zero. So zero is never kept, and any other answer only for a while. */
function askDecimals(id: string, address: string): (state: ChainState) => Promise<number> {
  let known = { decimals: 0, at: 0 }
  return async (state) => {
    const { chain } = state
    if (known.decimals > 0 && !chain.isPacked && Math.abs(chain.now() - known.at) < DECIMALS_LIFE_MS)
      return known.decimals
    const answer = await callForAmount(state, address, selectorOf('decimals()'))
    if (typeof answer !== 'bigint' || answer > 255) {
      const fix = ' If it is an ERC-20 without that function, add "decimals" to its rule.'
      throw noSuchAsset(id, 'does not answer decimals()', fix)
    }
    known = { decimals: Number(answer), at: chain.now() }
    return known.decimals
  }
}

function oneNft(id: string, ledger: EthereumLedger, address: string, tokenId: bigint): Asset {
  return {
    id,
    ledger,
    isWhole: true,
    isUnique: true,
    describe: () => `item ${tokenId} of the collection ${address} on ${ledger.name}`,
    async read(within, addresses, block) {
      const state = { chain: ledger.chainOf(within), block, isForAnySender: true }
      const owner = await callForAmount(state, address, `${selectorOf('ownerOf(uint256)')}${toWord(tokenId)}`)
      if (owner === undefined) throw noSuchAsset(id, 'does not answer ownerOf(uint256)')
      if (owner === 'reverted' || owner === 0n) return { units: 0n, decimals: 0, remark: NO_OWNER }
      return { units: addresses.some((each) => BigInt(each) === owner) ? 1n : 0n, decimals: 0 }
    },
  }
}
