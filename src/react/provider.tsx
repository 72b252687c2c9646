'use client'
import type { ReactElement } from 'react'
import { ApprovalPrompt } from '../ui/approval-prompt.tsx'
import { ClientProvider, type WalletgateProviderProps } from '../ui/context.tsx'
import { SessionWitness } from '../ui/session-witness.ts'

/**
 * Keeps track of who is signed in, for the hooks and the button below it. On a page that a hand-off's link has opened, it
 * also asks for the wallet's approval.
 *
 * @example
 * <WalletgateProvider><SignInButton /></WalletgateProvider>
 */
export function WalletgateProvider({ children, ...props }: WalletgateProviderProps): ReactElement {
  return (
    <ClientProvider {...props}>
      {children}
      <SessionWitness />
      <ApprovalPrompt />
    </ClientProvider>
  )
}
