import { type ReactElement, useEffect, useState } from 'react'
import type { ClientError } from '../../src/client/index.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Action } from '../shared/actions.tsx'
import { announce } from '../shared/notices.tsx'
import { SignInAgain, useIsRecent } from '../shared/sign-in-again.tsx'
import { type Ask, WalletRequest } from '../shared/wallet-request.tsx'

const MOVE_WARNING =
  "This deletes that wallet's own user for good, with its profile, sessions and API tokens. Apps will know the wallet as you, and no longer as that user. Keep your wallet on that account, since it must sign once more."

/** A fresh sign-in comes first, while the wallet is still on the user's own account. */
export function Link({ onDone }: { onDone(): void }): ReactElement {
  const { wallets, beginLink, link, cancel } = useWalletgate()
  // It starts only with time to spare, but a request is not cut short until the time is up.
  const [isRecent, setRecent] = useState(useIsRecent())
  const isInTime = useIsRecent(0)
  useEffect(() => {
    beginLink()
    return cancel
  }, [beginLink, cancel])
  if (!isRecent || !isInTime) return <SignInAgain onDone={() => setRecent(true)} />

  const ask =
    (move: boolean): Ask =>
    async (wallet, choose, progress) => {
      try {
        await link(wallet, choose, { ...progress, move })
      } catch (error) {
        if ((error as ClientError).code === 'RECENT_SIGN_IN_REQUIRED') return setRecent(false)
        throw error
      }
      announce(move ? 'The wallet is moved here, and its former user is deleted.' : 'The wallet is linked.')
      onDone()
    }

  return (
    <div className="panel">
      <WalletRequest
        intro={
          wallets.length > 0
            ? 'Switch your wallet to the account that you want to add, then choose it here. You will stay signed in.'
            : 'Linking needs a wallet in this browser, and none was found.'
        }
        describe={(name) => `Link with ${name}`}
        ask={ask(false)}
        wayOn={({ canMove }, askAgain) =>
          canMove && (
            <Action key="move" className="danger" warning={MOVE_WARNING} onPress={async () => askAgain(ask(true))}>
              Move it here
            </Action>
          )
        }
      />
    </div>
  )
}
