import { Fragment, type ReactElement, type ReactNode, useEffect, useState } from 'react'
import { Heading, Waiting } from '../../src/ui/parts.tsx'
import { LoadFailure } from '../shared/actions.tsx'
import { useReply } from '../shared/use-reply.ts'

const PAGE_SIZE = 25
const TYPING_PAUSE_MS = 200

export function Title({
  about,
  action,
  children,
}: {
  about?: string
  action?: ReactNode
  children: string
}): ReactElement {
  return (
    <div className="title">
      <div>
        <Heading>{children}</Heading>
        {about && <p className="muted">{about}</p>}
      </div>
      {action}
    </div>
  )
}

export function Select({
  label,
  all,
  options,
  onChange,
}: {
  label: string
  /** The words for no choice. */
  all: string
  options: Record<string, string>
  onChange(value: string): void
}): ReactElement {
  return (
    <label>
      {label}
      <select onChange={(event) => onChange(event.currentTarget.value)}>
        {[['', all], ...Object.entries(options)].map(([value, name]) => (
          <option key={value} value={value}>
            {name}
          </option>
        ))}
      </select>
    </label>
  )
}

interface ListProps<Row> {
  path: string
  filter: Record<string, string>
  /** Changes when the rows may have. */
  version?: number
  empty: string
  children(row: Row, reload: () => Promise<void>): ReactNode
}

/** A listing of the admin API, a page at a time. A new filter starts again from the first. */
export function PagedList<Row extends { id: string | number }>({
  path,
  filter,
  version = 0,
  empty,
  children,
}: ListProps<Row>): ReactElement {
  const query = String(new URLSearchParams({ ...filter, first: String(PAGE_SIZE + 1) }))
  const [turned, setTurned] = useState({ query, cursors: [] as Row['id'][] })
  const cursors = turned.query === query ? turned.cursors : []
  const listing = useReply<Record<string, Row[]>>(`/admin${path}?${query}&after=${cursors.at(-1) ?? ''}`, version)
  const rows = listing.reply && Object.values(listing.reply)[0]
  const last = rows && rows.length > PAGE_SIZE ? rows[PAGE_SIZE - 1] : undefined
  if (!rows) return listing.error ? <LoadFailure of={listing} /> : <Waiting>Loading…</Waiting>
  return (
    <>
      {rows.length === 0 && <p className="muted empty">{empty}</p>}
      <ul className="rows">{rows.slice(0, PAGE_SIZE).map((row) => children(row, listing.reload))}</ul>
      {(last || cursors.length > 0) && (
        <div className="actions pager">
          <button
            type="button"
            disabled={cursors.length === 0}
            onClick={() => setTurned({ query, cursors: cursors.slice(0, -1) })}
          >
            Newer
          </button>
          <button
            type="button"
            disabled={!last}
            onClick={() => last && setTurned({ query, cursors: [...cursors, last.id] })}
          >
            Older
          </button>
        </div>
      )}
    </>
  )
}

/** What has been typed, once the typing pauses. */
export function useTyped(): [string, (event: { currentTarget: HTMLInputElement }) => void] {
  const [typed, setTyped] = useState('')
  const [settled, setSettled] = useState('')
  useEffect(() => {
    const timer = setTimeout(() => setSettled(typed.trim()), TYPING_PAUSE_MS)
    return () => clearTimeout(timer)
  }, [typed])
  return [settled, (event) => setTyped(event.currentTarget.value)]
}

export const formatCount = (count: number): string => count.toLocaleString('en')
export const countOf = (count: number, noun: string): string => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`
export const splitList = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean)

/** Those that are empty are left out. */
export function Facts({ facts }: { facts: Record<string, string | null> }): ReactElement {
  const rows = Object.entries(facts).map(
    ([term, value]) =>
      value && (
        <Fragment key={term}>
          <dt>{term}</dt>
          <dd>{value}</dd>
        </Fragment>
      ),
  )
  return <dl>{rows}</dl>
}
