import { type ReactElement, type ReactNode, useState } from 'react'
import type { Wallet } from '../client/types.ts'
import { useLabels, useWalletgate } from './context.tsx'
import { HandoffView } from './handoff.tsx'
import { isPhone } from './handoff-link.ts'
import { LastError, useOutcome } from './outcomes.tsx'
import { Icon, Mark, View } from './parts.tsx'
import { WalletList } from './wallet-list.tsx'

export interface SignInProps {
  title?: string | undefined
  intro?: string | undefined
  mark?: ReactNode
  offersHandoff?: boolean
  /** The page that a hand-off opens. By default, this one. */
  handoffUrl?: string
  /** Asks for a ticket in place of a session. It is given `null` if that fails. */
  onTicket?: ((ticket: string | null) => void) | undefined
  /** Stands under the wallet list. */
  children?: ReactNode
}

/** The whole of signing in, for the dialog and for the built-in page. */
export function SignIn({
  title,
  intro,
  mark,
  offersHandoff = true,
  handoffUrl,
  onTicket,
  children,
}: SignInProps): ReactElement {
  const { wallets, hasProvider, handoff, endReason, isHandoffOff, ...client } = useWalletgate()
  const labels = useLabels()
  const outcome = useOutcome((wallet, choose) =>
    onTicket ? client.getTicket(wallet, choose).then(onTicket) : client.signIn(wallet, choose),
  )
  const [isStarting, setStarting] = useState(false)
  const [isHandoffLast, setHandoffLast] = useState(false)
  function choose(wallet: Wallet | undefined): void {
    setHandoffLast(false)
    outcome.start(wallet)
  }
  function start(): void {
    if (isStarting) return
    setHandoffLast(true)
    setStarting(true)
    void client.startHandoff(handoffUrl).then(() => setStarting(false))
  }
  const finish = (code: string): unknown =>
    onTicket ? client.finishTicketHandoff(code).then(onTicket) : client.finishHandoff(code)
  if (outcome.view) return outcome.view
  if (handoff && offersHandoff)
    return <HandoffView handoff={handoff} isRestarting={isStarting} onRestart={start} onCode={finish} />

  return (
    <View title={title ?? labels.signIn} hint={intro ?? labels.intro} mark={mark}>
      {endReason && !onTicket && !client.error && (
        <p className="note" role="status">
          {labels.ended[endReason]}
        </p>
      )}
      <LastError onRetry={isHandoffLast ? start : outcome.retry} />
      <WalletList describe={onTicket ? labels.continueWith : labels.signInWith} onChoose={choose}>
        {offersHandoff && !isHandoffOff && (
          <li>
            <button type="button" aria-busy={isStarting} onClick={start}>
              <Mark icon="phone" />
              <span className="name">{isPhone() ? labels.useApp : labels.usePhone}</span>
              {isStarting ? <span className="spinner" /> : <Icon name="next" />}
            </button>
          </li>
        )}
      </WalletList>
      {wallets.length === 0 && !hasProvider && (
        <p className="muted centred">
          {labels.noWallet}{' '}
          <a href="https://ethereum.org/wallets/find-wallet/" target="_blank" rel="noreferrer">
            {labels.getWallet}
          </a>
        </p>
      )}
      {children}
    </View>
  )
}
