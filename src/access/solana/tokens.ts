// SOL, and tokens of the Token and Token-2022 programs.
import { base64 } from '@scure/base'
import type { Networks } from '../../chain/networks.ts'
import type { Solana, SolanaQuestion } from '../../chain/solana/cluster.ts'
import { checkAddress, solanaAccount } from '../../message/solana/account.ts'
import { type Asset, type Ledger, noSuchAsset, sum } from '../asset.ts'
import { mistake, type Path, show } from '../mistake.ts'

export interface AccountInfo {
  owner: string
  data: [base64: string, encoding: string]
}

type Ask = <Result>(method: string, params: unknown[], read: SolanaQuestion<Result>['read']) => Promise<Result>

const TOKEN = /^solana:(\w{32})\/(?:slip44:501|token:(\w+))$/
const FORMS = 'solana:5eykt4UsFv8P8NJdTREpY1vzqKqZKvdp/ and then token:<mint> or slip44:501'
const TOKEN_PROGRAMS = ['TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA', 'TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb']
const SOL_DECIMALS = 9
// Offsets and sizes in the programs' accounts. Token-2022 adds to the end of both, after a byte that tells them apart.
const LAYOUT = { amount: 64, decimals: 44, mintSize: 82, accountSize: 165, mintType: 1 }

const LEDGER: Ledger = {
  name: 'Solana',
  stranger: '7'.repeat(44),
  addressesOf: (accounts) =>
    accounts.filter(({ account, address }) => account === solanaAccount(address)).map(({ address }) => address),
  // Solana cannot be read as of a slot, only as of one at least that late.
  head: async ({ solana }, floor) => Math.max(floor, solana?.highestSlot() ?? 0),
}

export function readSolanaToken(value: unknown, given: number | undefined, path: Path, networks: Networks): Asset {
  const here = [...path, 'token']
  const [id, cluster, mint] = TOKEN.exec(String(value)) ?? []
  if (!id || !cluster || (mint && checkAddress(mint))) throw mistake(here, `must be ${FORMS}, not ${show(value)}`)
  if (!networks.solana)
    throw mistake(here, 'is on Solana, which has no endpoint: set AUTH_SOLANA_ENABLED and RPC_URL_SOLANA')
  if (given !== undefined) throw mistake([...path, 'decimals'], 'is only for an erc20 token or a call')
  let decimals = mint ? undefined : SOL_DECIMALS

  return {
    id,
    ledger: LEDGER,
    isWhole: false,
    describe: (min) => `at least ${min} ${mint ? `of the Solana token ${mint}` : 'SOL'}`,
    async read({ solana }, addresses, floor) {
      const ask: Ask = (method, params, read) => (solana as Solana).ask({ cluster, method, params, floor, read })
      decimals ??= await ask('getAccountInfo', [mint], readDecimals)
      if (decimals === undefined) throw noSuchAsset(id, 'is not a mint')
      const balanceOf = (owner: string): Promise<bigint> =>
        mint ? ask('getTokenAccountsByOwner', [owner, { mint }], readAmounts) : ask('getBalance', [owner], readLamports)
      return { decimals, units: sum(await Promise.all(addresses.map(balanceOf))) }
    },
  }
}

export function readDecimals(account: AccountInfo | null): number | undefined {
  if (account === null || !TOKEN_PROGRAMS.includes(account.owner)) return undefined
  const data = base64.decode(account.data[0])
  return data.length === LAYOUT.mintSize || data[LAYOUT.accountSize] === LAYOUT.mintType
    ? data[LAYOUT.decimals]
    : undefined
}

/** An owner may have several accounts of one mint. */
function readAmounts(accounts: { account: AccountInfo }[]): bigint {
  return sum(
    accounts.map(({ account }) =>
      new DataView(Uint8Array.from(base64.decode(account.data[0])).buffer).getBigUint64(LAYOUT.amount, true),
    ),
  )
}

function readLamports(value: unknown): bigint {
  if (!/^\d+$/.test(String(value))) throw new TypeError('A balance is a whole number.')
  return BigInt(String(value))
}
