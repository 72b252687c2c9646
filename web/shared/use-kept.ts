// What was typed outlasts its screen: another tab of the console, or a session that ends. It is kept for one user, and
// only until the page is closed.
import { useCallback, useSyncExternalStore } from 'react'
import { useSession } from '../../src/ui/context.tsx'

const kept = new Map<string, unknown>()
// An action may end after its screen has been left and opened again.
const listeners = new Set<() => void>()

function subscribe(listener: () => void): () => void {
  listeners.add(listener)
  return () => listeners.delete(listener)
}

/** As `useState`, but a later component with the same `name` goes on from where this one was. */
export function useKept<Value>(name: string, initial: Value): [Value, (value: Value) => void] {
  const key = `${useSession()?.user.id} ${name}`
  const value = useSyncExternalStore(subscribe, () => kept.get(key) as Value | undefined)
  const set = useCallback(
    (next: Value) => {
      kept.set(key, next)
      for (const listener of listeners) listener()
    },
    [key],
  )
  return [value === undefined ? initial : value, set]
}
