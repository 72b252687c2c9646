// The NFTs of a collection, which only an index knows (Metaplex's DAS API).
import { isCausedBy } from '../../chain/fallback.ts'
import { TooLargeError } from '../../chain/faults.ts'
import type { SolanaQuestion } from '../../chain/solana/node.ts'
import { AuthError } from '../../errors.ts'

export type Ask = <Result>(method: string, params: object, read: SolanaQuestion<Result>['read']) => Promise<Result>

interface Item {
  id: string
  burnt: boolean
  ownership?: { owner: string } | null
  grouping?: { group_key: string; group_value: string; verified?: boolean }[] | null
}

const PAGE_SIZE = 1000
const MIN_PAGE_SIZE = 10
const MAX_PAGES = 50

/** Anyone can send a wallet items whose metadata is huge, so a page that is too large is asked for in smaller ones. */
export async function countItems(ask: Ask, collection: string, owner: string, pageSize = PAGE_SIZE): Promise<bigint> {
  try {
    return await countInPages(ask, collection, owner, pageSize)
  } catch (error) {
    if (pageSize <= MIN_PAGE_SIZE || !isCausedBy(error, TooLargeError)) throw error
    return countItems(ask, collection, owner, pageSize / 10)
  }
}

/** The index also finds fakes that only claim the collection, and those can fill a page. */
async function countInPages(ask: Ask, collection: string, owner: string, pageSize: number): Promise<bigint> {
  const isHeld = ({ burnt, ownership, grouping }: Item): boolean =>
    burnt === false &&
    ownership?.owner === owner &&
    (grouping ?? []).some(
      (group) => group.group_key === 'collection' && group.group_value === collection && group.verified !== false,
    )
  const readPage = ({ items, limit }: { items: Item[]; limit?: number }): { ids: string[]; isLast: boolean } => ({
    ids: items.filter(isHeld).map(({ id }) => id),
    isLast: items.length < Math.min(limit || pageSize, pageSize),
  })

  // An item that arrives meanwhile pushes another onto a second page.
  const held = new Set<string>()
  for (let page = 1; page <= MAX_PAGES; page++) {
    const search = { ownerAddress: owner, grouping: ['collection', collection], burnt: false, limit: pageSize, page }
    const { ids, isLast } = await ask('searchAssets', search, readPage)
    for (const id of ids) held.add(id)
    if (isLast) return BigInt(held.size)
  }
  throw new AuthError('CHAIN_UNAVAILABLE', `Too many of a wallet's items claim the collection ${collection} to count.`)
}
