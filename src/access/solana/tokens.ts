// SOL, tokens of the Token and Token-2022 programs, and collections.
import type { Networks } from '../../chain/networks.ts'
import type { Solana } from '../../chain/solana/cluster.ts'
import { CLOCK, readClock } from '../../chain/solana/node.ts'
import { checkAddress, solanaAccount } from '../../message/solana/account.ts'
import { type Asset, type Balance, type Ledger, noSuchAsset, sum } from '../asset.ts'
import { mistake, type Path, show } from '../mistake.ts'
import { type Ask, countItems } from './collection.ts'
import { type AccountInfo, type Mint, readMint, viewOf } from './mint.ts'

/** What differs between the kinds of asset. */
interface Kind {
  name: string
  read(ask: Ask, owners: string[]): Promise<Balance>
}

const TOKEN = /^solana:(\w{32})\/(?:slip44:501|(token|collection):(\w+))$/
const MAINNET = '5eykt4UsFv8P8NJdTREpY1vzqKqZKvdp'
const FORMS = `solana:${MAINNET}/ and then token:<mint>, collection:<address> or slip44:501`
const AMOUNT_OFFSET = 64

const SOL: Kind = {
  name: 'SOL',
  read: async (ask, owners) => ({
    decimals: 9,
    units: sum(await Promise.all(owners.map((owner) => ask('getBalance', [owner], readLamports)))),
  }),
}

export function readSolanaToken(value: unknown, given: number | undefined, path: Path, networks: Networks): Asset {
  const here = [...path, 'token']
  const [id, cluster, form, address] = TOKEN.exec(String(value)) ?? []
  if (!id || !cluster || (address && checkAddress(address))) throw mistake(here, `must be ${FORMS}, not ${show(value)}`)
  if (!networks.solana)
    throw mistake(here, 'is on Solana, which has no endpoint: set AUTH_SOLANA_ENABLED and RPC_URL_SOLANA')
  if (given !== undefined) throw mistake([...path, 'decimals'], 'is only for an erc20 token or a call')
  const kind = address ? (form === 'token' ? token(id, address) : collection(address)) : SOL

  return {
    id,
    ledger: ledgerOf(cluster),
    isWhole: form === 'collection',
    describe: (min) => `at least ${min} ${kind.name}`,
    read: ({ solana }, addresses, floor) =>
      kind.read((method, params, read) => (solana as Solana).ask({ cluster, method, params, floor, read }), addresses),
  }
}

function ledgerOf(cluster: string): Ledger {
  return {
    name: cluster === MAINNET ? 'Solana' : `the Solana cluster ${cluster}`,
    stranger: '7'.repeat(44),
    addressesOf: (accounts) =>
      accounts.filter(({ account, address }) => account === solanaAccount(address)).map(({ address }) => address),
    head: ({ solana }, floor, seenAt) => (solana as Solana).head(cluster, floor, seenAt),
  }
}

function token(id: string, address: string): Kind {
  // A mint cannot gain a scale later, so one that has none is read once.
  let plain: Mint | undefined
  return {
    name: `of the Solana token ${address}`,
    async read(ask, owners) {
      const mint = plain ?? (await ask('getAccountInfo', [address], readMint))
      if (mint === undefined) throw noSuchAsset(id, 'is not a mint')
      const { decimals, scale } = mint
      if (!scale) plain = mint
      const [now, ...amounts] = await Promise.all([
        scale ? ask('getAccountInfo', [CLOCK], readClock) : 0,
        ...owners.map((owner) => ask('getTokenAccountsByOwner', [owner, { mint: address }], readAmounts)),
      ])
      return { decimals, units: scale ? scale(sum(amounts), now) : sum(amounts) }
    },
  }
}

function collection(address: string): Kind {
  return {
    name: `of the Solana collection ${address}`,
    read: async (ask, owners) => ({
      decimals: 0,
      units: sum(await Promise.all(owners.map((owner) => countItems(ask, address, owner)))),
    }),
  }
}

/** An owner may have several accounts of one mint. */
function readAmounts(accounts: { account: AccountInfo }[]): bigint {
  return sum(accounts.map(({ account }) => viewOf(account).getBigUint64(AMOUNT_OFFSET, true)))
}

function readLamports(value: unknown): bigint {
  if (!/^\d+$/.test(String(value))) throw new TypeError('A balance is a whole number.')
  return BigInt(String(value))
}
