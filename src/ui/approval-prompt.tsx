import { type ReactNode, useEffect, useState } from 'react'
import { useLabels } from './context.tsx'
import { dropHandoffId, readHandoffId } from './handoff-link.ts'
import { Notice } from './notice.tsx'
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
  const labels = useLabels()
  const { module: dialogs, hasFailed } = useModule(loadDialogs, id !== undefined)

  function close(): void {
    dropHandoffId()
    setId(undefined)
  }

  if (id && hasFailed)
    return (
      <Notice onClose={close} onRetry={() => location.reload()}>
        {labels.loadFailed}
      </Notice>
    )
  return id && dialogs && <dialogs.ApprovalDialog id={id} onClose={close} />
}
