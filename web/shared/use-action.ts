import { useCallback, useRef, useState } from 'react'
import type { ClientError } from '../../src/client/index.ts'

/** Runs one request at a time, so that a double click makes one token, and keeps the last failure. */
export function useAction(): { error: ClientError | null; run(work: () => Promise<unknown>): Promise<void> } {
  const [error, setError] = useState<ClientError | null>(null)
  const isRunning = useRef(false)
  const run = useCallback(async (work: () => Promise<unknown>) => {
    if (isRunning.current) return
    isRunning.current = true
    setError(null)
    await work().catch(setError)
    isRunning.current = false
  }, [])
  return { error, run }
}
