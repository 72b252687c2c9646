// Where the admin is stands in the URL, with her filters and her page, so that Back, a reload and a new sign-in return there.
import { useSyncExternalStore } from 'react'

type Query = Record<string, string>

export interface Place {
  /** As in `users` or `users/<id>`. */
  path: string
  query: Query
}

const listeners = new Set<() => void>()
const lastQueries = new Map<string, Query>()
let place = readPlace()

addEventListener('hashchange', () => moveTo(readPlace()))

export function usePlace(): Place {
  return useSyncExternalStore(subscribe, () => place)
}

/** An empty value removes its name. It adds no step to the browser's history. */
export function changeQuery(changes: Query): void {
  const query = Object.fromEntries(Object.entries({ ...place.query, ...changes }).filter(([, value]) => value))
  moveTo({ ...place, query })
  try {
    history.replaceState(null, '', toHash(place))
  } catch {
    // Safari refuses more than a hundred of these in a short time.
  }
}

/** The link to a page as she left it. */
export function linkTo(path: string): string {
  return toHash(path === place.path ? place : { path, query: lastQueries.get(path) ?? {} })
}

function moveTo(next: Place): void {
  lastQueries.set(place.path, place.query)
  place = next
  for (const listener of listeners) listener()
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener)
  return () => listeners.delete(listener)
}

function readPlace(): Place {
  const [, path = '', query] = /^#\/([^?]*)\??(.*)/.exec(location.hash) ?? []
  return { path, query: Object.fromEntries(new URLSearchParams(query)) }
}

function toHash({ path, query }: Place): string {
  const text = String(new URLSearchParams(query))
  return `#/${path}${text && `?${text}`}`
}
