import { type ReactElement, type ReactNode, useState } from 'react'
import { brandOf } from '../client/discover.ts'
import type { Wallet } from '../client/types.ts'
import { useLabels, useWalletgate } from './context.tsx'
import { Icon, Mark } from './parts.tsx'

interface Props {
  /** The button's name for a screen reader, from the wallet's. */
  describe(wallet: string): string
  /** Is given nothing for the provider that the app handed in. */
  onChoose(wallet: Wallet | undefined): void
  /** More rows. */
  children?: ReactNode
}

/** The wallets in this browser, with the last one used first. One that serves two families is listed once. */
export function WalletList({ children, ...props }: Props): ReactElement {
  const { wallets, hasProvider, lastWalletId } = useWalletgate()
  const labels = useLabels()
  const groups: Wallet[][] = []
  for (const wallet of wallets) {
    const twin =
      wallet.family && groups.find(([first, second]) => first && brandOf(first) === brandOf(wallet) && !second)
    if (twin) twin.push(wallet)
    else groups.push([wallet])
  }
  const isLast = (group: Wallet[]): number => Number(group.some(({ id }) => id === lastWalletId))
  groups.sort((a, b) => isLast(b) - isLast(a))
  return (
    <ul className="choices">
      {/* An app that hands in a provider follows that one, so no other is offered. */}
      {(hasProvider ? [[]] : groups).map((group) => (
        <Choice key={group[0]?.id ?? ''} {...props} group={group} badge={isLast(group) ? labels.lastUsed : undefined} />
      ))}
      {children}
    </ul>
  )
}

function Choice({
  group,
  badge,
  describe,
  onChoose,
}: Props & { group: Wallet[]; badge: string | undefined }): ReactElement {
  const labels = useLabels()
  const [isOpen, setOpen] = useState(false)
  const [wallet, twin] = group
  const name = wallet?.name ?? labels.connectedWallet
  return (
    <li>
      <button
        type="button"
        aria-label={describe(name)}
        aria-expanded={twin && isOpen}
        onClick={() => (twin ? setOpen(!isOpen) : onChoose(wallet))}
      >
        <WalletIcon wallet={wallet} />
        <span className="name" translate={wallet && 'no'}>
          {name}
        </span>
        {badge ? <span className="badge">{badge}</span> : <Icon name="next" />}
      </button>
      {isOpen && (
        <div className="families">
          {group.map((each) => (
            <button key={each.id} type="button" translate="no" onClick={() => onChoose(each)}>
              {labels.families[each.family ?? 'ethereum']}
            </button>
          ))}
        </div>
      )}
    </li>
  )
}

export function WalletIcon({ wallet }: { wallet: Wallet | undefined }): ReactElement {
  // A host's policy may allow no `data:` image.
  const [isBlocked, setBlocked] = useState(false)
  return wallet?.icon && !isBlocked ? (
    <img className="mark" src={wallet.icon} alt="" onError={() => setBlocked(true)} />
  ) : (
    <Mark icon="wallet" />
  )
}
