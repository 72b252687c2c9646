import { type ReactElement, type ReactNode, useState } from 'react'
import type { Wallet } from '../client/types.ts'
import { useLabels, useWalletgate } from './context.tsx'
import { HandoffView } from './handoff.tsx'
import { isPhone } from './handoff-link.ts'
import { LastError, useOutcome } from './outcomes.tsx'
import { Icon, Mark, View } from './parts.tsx'
import { WalletList } from './wallet-list.tsx'

interface Props {
  title?: string | undefined
  intro?: string | undefined
  mark?: ReactNode
  offersHandoff?: boolean
  /** The page that a hand-off opens. By default, this one. */
  handoffUrl?: string
  /** Stands under the wallet list. */
  children?: ReactNode
}

/** The whole of signing in, for the dialog and for the built-in page. */
export function SignIn({ title, intro, mark, offersHandoff = true, handoffUrl, children }: Props): ReactElement {
  const { wallets, hasProvider, handoff, signIn, startHandoff } = useWalletgate()
  const labels = useLabels()
  const [chosen, setChosen] = useState<Wallet>()
  const outcome = useOutcome(chosen)
  const start = (): void => void startHandoff(handoffUrl)
  if (outcome) return outcome
  if (handoff) return <HandoffView handoff={handoff} onRestart={start} />

  function choose(wallet: Wallet | undefined): void {
    setChosen(wallet)
    void signIn(wallet)
  }

  return (
    <View title={title ?? labels.signIn} hint={intro ?? labels.intro} mark={mark}>
      <LastError />
      <WalletList describe={labels.signInWith} onChoose={choose}>
        {offersHandoff && (
          <li>
            <button type="button" onClick={start}>
              <Mark icon="phone" />
              <span className="name">{isPhone() ? labels.useApp : labels.usePhone}</span>
              <Icon name="next" />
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
