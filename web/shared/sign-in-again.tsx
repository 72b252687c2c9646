// Some changes take a recent sign-in. It is made in place, by an account of the same user, so it can make no new user.
import { type ReactElement, useEffect, useState } from 'react'
import { showAccount } from '../../src/message/chain-names.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { MINUTE_MS } from '../../src/util/duration.ts'
import { announce } from './notices.tsx'
import { type Ask, WalletRequest } from './wallet-request.tsx'

const RECENT_MS = 10 * MINUTE_MS
// For reading a question, switching accounts and signing.
const SPARE_MS = 2 * MINUTE_MS

// By this device's clock, which may be far from the server's.
let renewedAt = 0

/** A guess, so that the page can ask before the user has started. The server's refusal has the last word. */
export function useIsRecent(spareMs = SPARE_MS): boolean {
  const { session } = useWalletgate()
  const endsAt = Math.max(Date.parse(session?.createdAt ?? ''), renewedAt) + RECENT_MS - spareMs
  const [, rerender] = useState({})
  useEffect(() => {
    const timer = setTimeout(() => rerender({}), endsAt - Date.now() + 1)
    return () => clearTimeout(timer)
  }, [endsAt])
  return Date.now() < endsAt
}

export function SignInAgain({ onDone, onCancel }: { onDone(): void; onCancel?(): void }): ReactElement {
  const { session, wallets, signInAgain } = useWalletgate()
  const ask: Ask = async (wallet, choose, progress) => {
    await signInAgain(wallet, choose, progress)
    renewedAt = Date.now()
    announce('You are signed in again, and can go on.')
    onDone()
  }
  const intro = (
    <>
      This takes a recent sign-in. First sign in again as{' '}
      <strong translate="no">{showAccount(session?.account ?? '', { isShort: true })}</strong>.
      {wallets.length === 0 && ' This browser has no wallet, so sign out, and sign in as you did before.'}
    </>
  )
  return (
    <div className="panel">
      <WalletRequest intro={intro} describe={(name) => `Sign in again with ${name}`} ask={ask} />
      {onCancel && (
        <div className="actions">
          <button type="button" onClick={onCancel}>
            Cancel
          </button>
        </div>
      )}
    </div>
  )
}
