import { useState } from 'react'

let last = 0

/** Preact's `useId` can start counting again for a component that mounts late, and so give an id twice. */
export function useUniqueId(): string {
  return useState(() => `id-${++last}`)[0]
}
