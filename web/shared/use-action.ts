import { useCallback, useEffect, useRef, useState } from 'react'
import type { ClientError } from '../../src/client/index.ts'
import { announce } from './notices.tsx'

/** If it resolves to a text, that is announced as its result. */
export type Work = () => Promise<unknown>

export interface ActionState {
  isBusy: boolean
  error: ClientError | null
  run(work: Work): Promise<void>
}

/** The state of one control. A second press of it is ignored while the first is under way, so each needs its own. */
export function useAction(): ActionState {
  const [state, setState] = useState<Omit<ActionState, 'run'>>({ isBusy: false, error: null })
  const own = useRef({ isRunning: false, isMounted: true }).current
  useEffect(
    () => () => {
      own.isMounted = false
    },
    [own],
  )

  const run = useCallback(
    async (work: Work) => {
      if (own.isRunning) return
      own.isRunning = true
      setState({ isBusy: true, error: null })
      let error: ClientError | null = null
      try {
        const result = await work()
        if (typeof result === 'string') announce(result)
      } catch (thrown) {
        error = thrown as ClientError
        if (!own.isMounted) announce(error.message, { isFailure: true })
      }
      own.isRunning = false
      setState({ isBusy: false, error })
    },
    [own],
  )
  return { ...state, run }
}
