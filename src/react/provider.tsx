'use client'
import { type ReactElement, useEffect, useState } from 'react'
import { ClientProvider, type WalletgateProviderProps } from '../ui/context.tsx'
import { dropHandoffId, readHandoffId } from '../ui/handoff-link.ts'
import { useModule } from '../ui/use-module.ts'

const loadDialogs = (): Promise<typeof import('../ui/dialogs.tsx')> => import('../ui/dialogs.tsx')

/**
 * Keeps track of who is signed in, for the hooks and the button below it. On a page that a hand-off's link has opened, it
 * also asks for the wallet's approval.
 *
 * @example
 * <WalletgateProvider><SignInButton /></WalletgateProvider>
 */
export function WalletgateProvider({ children, ...props }: WalletgateProviderProps): ReactElement {
  const [handoffId, setHandoffId] = useState<string>()
  useEffect(() => setHandoffId(readHandoffId()), [])
  const dialogs = useModule(loadDialogs, handoffId !== undefined)

  function close(): void {
    dropHandoffId()
    setHandoffId(undefined)
  }

  return (
    <ClientProvider {...props}>
      {children}
      {handoffId && dialogs && <dialogs.ApprovalDialog id={handoffId} onClose={close} />}
    </ClientProvider>
  )
}
