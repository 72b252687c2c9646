import type { ReactElement, ReactNode } from 'react'
import type { Wallet } from '../../client/types.ts'
import { useLabels, useWalletgate } from '../context.tsx'
import { Icon, Mark } from './parts.tsx'

interface Props {
  /** The button's name for a screen reader, from the wallet's. */
  describe(wallet: string): string
  /** Is given nothing for the provider that the app handed in. */
  onChoose(wallet: Wallet | undefined): void
  /** More rows. */
  children?: ReactNode
}

/** The wallets in this browser, with the last one used first. */
export function WalletList({ describe, onChoose, children }: Props): ReactElement {
  const { wallets, hasProvider, lastWalletId } = useWalletgate()
  const labels = useLabels()
  const isLast = ({ id }: Wallet): number => Number(id === lastWalletId)
  // An app that hands in a provider follows that one, so no other is offered.
  const choices = hasProvider ? [undefined] : [...wallets].sort((a, b) => isLast(b) - isLast(a))
  return (
    <ul className="choices">
      {choices.map((wallet) => {
        const name = wallet?.name ?? labels.connectedWallet
        return (
          <li key={wallet?.id ?? ''}>
            <button type="button" aria-label={describe(name)} onClick={() => onChoose(wallet)}>
              <WalletIcon wallet={wallet} />
              <span className="name">{name}</span>
              {wallet && isLast(wallet) ? <span className="badge">{labels.lastUsed}</span> : <Icon name="next" />}
            </button>
          </li>
        )
      })}
      {children}
    </ul>
  )
}

export function WalletIcon({ wallet }: { wallet: Wallet | undefined }): ReactElement {
  return wallet?.icon ? <img className="mark" src={wallet.icon} alt="" /> : <Mark icon="wallet" />
}
