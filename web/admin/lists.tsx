// The admin API's listings, with their filters. Both keep their state in the URL.
import { type ComponentProps, type ReactElement, type ReactNode, useEffect, useState } from 'react'
import { LoadState } from '../shared/actions.tsx'
import { Field } from '../shared/form.tsx'
import { useReply } from '../shared/use-reply.ts'
import { changeQuery, usePlace } from './place.ts'

const PAGE_SIZE = 25
const TYPING_PAUSE_MS = 200

/** A new filter starts again from the first page. */
export function setFilter(name: string, value: string): void {
  changeQuery({ [name]: value, after: '' })
}

export function FilterField({ name, ...field }: ComponentProps<typeof Field> & { name: string }): ReactElement {
  const value = usePlace().query[name] ?? ''
  return <Field {...field} value={value} onChange={(event) => setFilter(name, event.currentTarget.value)} />
}

export function FilterSelect({
  label,
  name,
  options,
}: {
  label: string
  name: string
  options: Record<string, string>
}): ReactElement {
  const chosen = usePlace().query[name] ?? ''
  return (
    <label>
      {label}
      <select value={chosen} onChange={(event) => setFilter(name, event.currentTarget.value)}>
        {[['', 'Any'], ...Object.entries(options)].map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </label>
  )
}

/** What has been typed, once the typing pauses. */
export function useSettled(typed = ''): string {
  const [settled, setSettled] = useState(typed)
  useEffect(() => {
    const timer = setTimeout(() => setSettled(typed), TYPING_PAUSE_MS)
    return () => clearTimeout(timer)
  }, [typed])
  return settled.trim()
}

interface ListProps<Row> {
  path: string
  filter?: Record<string, string>
  /** The name under which the URL keeps the page, for a screen's second list. */
  pageName?: string
  /** Changes when the rows may have. */
  version?: number
  empty: string
  children(row: Row, reload: () => Promise<void>): ReactNode
}

export function PagedList<Row extends { id: string | number }>(props: ListProps<Row>): ReactElement {
  const { path, filter, pageName = 'after' } = props
  const cursors = usePlace().query[pageName]?.split(' ') ?? []
  const query = new URLSearchParams({ ...filter, first: String(PAGE_SIZE + 1), after: cursors.at(-1) ?? '' })
  const url = `/admin${path}?${query}`
  const turnTo = (others: string[]): void => changeQuery({ [pageName]: others.join(' ') })
  // The key keeps the rows of another filter or page from standing in while these are on their way.
  return <Page key={url} {...props} url={url} cursors={cursors} turnTo={turnTo} />
}

interface PageProps<Row> extends ListProps<Row> {
  url: string
  /** The last id of each page before this one. */
  cursors: string[]
  turnTo(cursors: string[]): void
}

function Page<Row extends { id: string | number }>(props: PageProps<Row>): ReactElement {
  const { url, version, empty, cursors, turnTo, children } = props
  const listing = useReply<Record<string, Row[]>>(url, version)
  const rows = listing.reply && Object.values(listing.reply)[0]
  const last = rows && rows.length > PAGE_SIZE ? rows[PAGE_SIZE - 1] : undefined
  return (
    <>
      <LoadState of={listing} />
      {rows?.length === 0 && <p className="muted empty">{cursors.length > 0 ? 'There is nothing older.' : empty}</p>}
      <ul className="rows">{rows?.slice(0, PAGE_SIZE).map((row) => children(row, listing.reload))}</ul>
      {(last || (cursors.length > 0 && (rows || listing.error))) && (
        <div className="actions pager">
          <button type="button" disabled={cursors.length === 0} onClick={() => turnTo(cursors.slice(0, -1))}>
            Newer
          </button>
          <button type="button" disabled={!last} onClick={() => turnTo([...cursors, String(last?.id)])}>
            Older
          </button>
        </div>
      )}
    </>
  )
}
