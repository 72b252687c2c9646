import { type ReactNode, useEffect, useState } from 'react'
import { dropHandoffId, readHandoffId } from './handoff-link.ts'
import { useModule } from './use-module.ts'

const loadDialogs = (): Promise<typeof import('./dialogs.tsx')> => import('./dialogs.tsx')

// Of several on a page, the first asks.
let isTaken = false

/** On a page that a hand-off's link has opened, asks for the wallet's approval. */
export function ApprovalPrompt(): ReactNode {
  const [id, setId] = useState<string>()
  useEffect(() => {
    if (isTaken) return
    isTaken = true
    setId(readHandoffId())
    return () => {
      isTaken = false
    }
  }, [])
  const { module: dialogs } = useModule(loadDialogs, id !== undefined)

  function close(): void {
    dropHandoffId()
    setId(undefined)
  }

  return id && dialogs && <dialogs.ApprovalDialog id={id} onClose={close} />
}
