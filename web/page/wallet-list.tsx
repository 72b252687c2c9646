import type { ReactElement } from 'react'
import type { Wallet } from '../../src/client/index.ts'
import { Icon } from './parts.tsx'

export function WalletList({
  wallets,
  action,
  onChoose,
}: {
  wallets: Wallet[]
  action: string
  onChoose(wallet: Wallet): void
}): ReactElement {
  return (
    <ul className="wallets">
      {wallets.map((wallet) => (
        <li key={wallet.id}>
          <button type="button" aria-label={`${action} with ${wallet.name}`} onClick={() => onChoose(wallet)}>
            {wallet.icon ? <img src={wallet.icon} alt="" /> : <Icon name="wallet" />}
            <span className="name">{wallet.name}</span>
            <span className="go">{action}</span>
          </button>
        </li>
      ))}
    </ul>
  )
}
