// What was typed outlasts its screen: another tab of the console, or a session that ends. It is kept for one user, and
// only until the page is closed.
import { useCallback, useState } from 'react'
import { useSession } from '../../src/ui/context.tsx'

const kept = new Map<string, unknown>()

/** As `useState`, but a later component with the same `name` goes on from where this one was. */
export function useKept<Value>(name: string, initial: Value): [Value, (value: Value) => void] {
  const key = `${useSession()?.user.id} ${name}`
  const [, rerender] = useState({})
  const set = useCallback(
    (value: Value) => {
      kept.set(key, value)
      rerender({})
    },
    [key],
  )
  return [kept.has(key) ? (kept.get(key) as Value) : initial, set]
}
