// Asks a wallet for a signature in place, for someone who is signed in and stays so.
import { type ReactElement, type ReactNode, useEffect, useRef, useState } from 'react'
import type { AccountChooser, BusyStatus, ClientError, Progress, Wallet } from '../../src/client/types.ts'
import { nameChain } from '../../src/message/chain-names.ts'
import { useAccountChoice } from '../../src/ui/account-list.tsx'
import { useWalletgate } from '../../src/ui/context.tsx'
import { LABELS } from '../../src/ui/labels.ts'
import { Alert, Waiting } from '../../src/ui/parts.tsx'
import { WalletList } from '../../src/ui/wallet-list.tsx'
import { announce } from './notices.tsx'

export type Ask = (wallet: Wallet | undefined, choose: AccountChooser, progress: Progress) => Promise<unknown>

interface Props {
  /** Stands over the wallets. */
  intro: ReactNode
  /** A wallet's button's name, from the wallet's. */
  describe(wallet: string): string
  ask: Ask
  /** What to offer under an error. `askAgain` puts another request to the same wallet. */
  wayOn?(error: ClientError, askAgain: (ask: Ask) => void): ReactNode
}

/** Taking it off the page cancels what it has asked. */
export function WalletRequest({ intro, describe, ask, wayOn }: Props): ReactElement {
  const { cancel, switchChain } = useWalletgate()
  const accounts = useAccountChoice()
  const [status, setStatus] = useState<BusyStatus>()
  const [failed, setFailed] = useState<{ error: ClientError; wallet: Wallet | undefined; request: Ask }>()
  const own = useRef<{ isMounted: boolean; status?: BusyStatus | undefined }>({ isMounted: true }).current
  useEffect(
    () => () => {
      own.isMounted = false
      // A signature that has been sent cannot be called back.
      if (own.status && own.status !== 'verifying') cancel()
    },
    [own, cancel],
  )

  function onStatus(next: BusyStatus | undefined): void {
    own.status = next
    setStatus(next)
  }

  async function start(wallet: Wallet | undefined, request: Ask, chainId?: number): Promise<void> {
    if (own.status) return
    setFailed(undefined)
    try {
      onStatus(chainId ? 'signing' : 'connecting')
      if (chainId) await switchChain(chainId, wallet)
      if (own.isMounted) await request(wallet, accounts.choose, { onStatus })
    } catch (thrown) {
      const error = thrown as ClientError
      if (error.code === 'CANCELLED') return
      if (own.isMounted) setFailed({ error, wallet, request })
      else announce(LABELS.error(error), { isFailure: true })
    } finally {
      accounts.reset()
      onStatus(undefined)
    }
  }

  if (accounts.list)
    return (
      <>
        <p role="status">Your wallet shares several accounts. Choose one.</p>
        {accounts.list}
      </>
    )
  if (status)
    return (
      <>
        <Waiting>{LABELS[status]}</Waiting>
        {status !== 'verifying' && <p className="muted centred">{LABELS.progressHint}</p>}
      </>
    )
  const offers = failed && [
    ...(failed.error.chains ?? []).map((id) => (
      <button key={id} type="button" onClick={() => start(failed.wallet, failed.request, id)}>
        {LABELS.switchTo(nameChain(id))}
      </button>
    )),
    wayOn?.(failed.error, (request) => start(failed.wallet, request)),
  ]
  return (
    <>
      {failed && <Alert>{LABELS.error(failed.error)}</Alert>}
      {offers?.some(Boolean) && <div className="actions">{offers}</div>}
      <p>{intro}</p>
      <WalletList describe={describe} onChoose={(wallet) => start(wallet, ask)} />
    </>
  )
}
