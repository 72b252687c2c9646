// What kind of token a Solana address is.
import { base64 } from '@scure/base'
import type { Solana } from '../../chain/solana/cluster.ts'
import { AuthError, quote } from '../../errors.ts'
import { checkAddress } from '../../message/solana/account.ts'
import { type AccountInfo, readMint } from './mint.ts'

interface SolanaToken {
  kind: 'token' | 'collection'
  name?: string | undefined
  symbol?: string | undefined
  decimals: number
}

/** What the DAS index says of an address. */
interface Indexed {
  content?: { metadata?: { name?: unknown; symbol?: unknown } }
  grouping?: { group_key: string; group_value: string }[] | null
}

const MINT_SUPPLY_OFFSET = 36
// Metaplex Core keeps an NFT, or a collection, in one account of its own, whose first byte is its type.
const CORE = { program: 'CoREENxT6tW1HoK8ypY1SxRMZTcVPm7R94rH4PZNhX7d', types: [1, 5] }

export async function identifySolanaToken(
  solana: Solana,
  cluster: string,
  address: string,
): Promise<SolanaToken | undefined> {
  if (checkAddress(address)) return undefined
  const floor = await solana.head(cluster)
  const token = await solana.ask({ cluster, method: 'getAccountInfo', params: [address], floor, read: readToken })
  if (!token) return undefined
  const asking = solana.ask<Indexed>({ cluster, method: 'getAsset', params: { id: address }, floor: 0, read: Object })
  // A token needs the index only for its name, while a collection cannot be counted without it.
  const { content, grouping } = await (token.kind === 'token' ? asking.catch((): Indexed => ({})) : asking)
  const parent = token.kind === 'collection' && grouping?.find(({ group_key }) => group_key === 'collection')
  if (parent)
    throw new AuthError(
      'BAD_REQUEST',
      `That is one NFT. Its collection's address is ${quote(String(parent.group_value))}.`,
    )
  const { name, symbol } = content?.metadata ?? {}
  return { ...token, name: String(name ?? ''), symbol: String(symbol ?? '') }
}

function readToken(account: AccountInfo | null): SolanaToken | undefined {
  if (account === null) return undefined
  const data = Uint8Array.from(base64.decode(account.data[0]))
  if (account.owner === CORE.program && CORE.types.includes(data[0] ?? 0)) return { kind: 'collection', decimals: 0 }
  const decimals = readMint(account)?.decimals
  if (decimals === undefined) return undefined
  // Any other collection goes by the address of one NFT that stands for it.
  const isNft = decimals === 0 && new DataView(data.buffer).getBigUint64(MINT_SUPPLY_OFFSET, true) === 1n
  return { kind: isNft ? 'collection' : 'token', decimals }
}
