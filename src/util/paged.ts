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
