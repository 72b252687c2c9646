// What kind of token a Solana address is.
import { base64 } from '@scure/base'
import type { Solana } from '../../chain/solana/cluster.ts'
import { checkAddress } from '../../message/solana/account.ts'
import { type AccountInfo, readMint } from './mint.ts'

interface SolanaToken {
  kind: 'token' | 'collection'
  name?: string | undefined
  symbol?: string | undefined
  decimals: number
}

const MINT_SUPPLY_OFFSET = 36
// Metaplex Core keeps a collection in an account of its own: a type, an authority, and the name after its length.
const CORE = { program: 'CoREENxT6tW1HoK8ypY1SxRMZTcVPm7R94rH4PZNhX7d', collectionType: 5, nameLength: 33, name: 37 }

export async function identifySolanaToken(
  solana: Solana,
  cluster: string,
  address: string,
): Promise<SolanaToken | undefined> {
  if (checkAddress(address)) return undefined
  return solana.ask({ cluster, method: 'getAccountInfo', params: [address], floor: 0, read: readToken })
}

function readToken(account: AccountInfo | null): SolanaToken | undefined {
  if (account === null) return undefined
  const data = Uint8Array.from(base64.decode(account.data[0]))
  const view = new DataView(data.buffer)
  if (account.owner === CORE.program && data[0] === CORE.collectionType) {
    const name = data.subarray(CORE.name, CORE.name + view.getUint32(CORE.nameLength, true))
    return { kind: 'collection', name: new TextDecoder().decode(name), decimals: 0 }
  }
  const decimals = readMint(account)?.decimals
  if (decimals === undefined) return undefined
  // Any other collection goes by the address of one NFT that stands for it.
  const isNft = decimals === 0 && view.getBigUint64(MINT_SUPPLY_OFFSET, true) === 1n
  return { kind: isNft ? 'collection' : 'token', decimals }
}
