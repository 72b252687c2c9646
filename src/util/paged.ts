export interface Page {
  first: number
  /** The id of the last row of the page before. */
  after?: string | undefined
}

const PAGE_SIZE = 500

/** Every row of a listing, read a page at a time so that memory stays flat. */
export async function* paged<Row extends { id: string | number }>(
  list: (page: { first: number; after: Row['id'] | undefined }) => Promise<Row[]>,
): AsyncIterable<Row> {
  let rows: Row[] = []
  do {
    rows = await list({ first: PAGE_SIZE, after: rows.at(-1)?.id })
    yield* rows
  } while (rows.length === PAGE_SIZE)
}

/** Lets other work run between batches, so that a long job does not stall a server. */
export async function* inBatches<Item>(items: readonly Item[], size: number): AsyncIterable<Item[]> {
  for (let start = 0; start < items.length; start += size) {
    yield items.slice(start, start + size)
    await breathe()
  }
}

export function breathe(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve))
}

export async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all: Item[] = []
  for await (const item of items) all.push(item)
  return all
}
