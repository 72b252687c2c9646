import { type ReactElement, useState } from 'react'
import type { ClientError, Wallet } from '../../src/client/index.ts'
import type { Identity } from '../../src/identity.ts'
import { shortAddress } from '../../src/message/address.ts'
import { useAccountChoice } from '../../src/ui/account-list.tsx'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Identicon } from '../../src/ui/identicon.tsx'
import { WalletList } from '../../src/ui/wallet-list.tsx'
import { Failure } from '../shared/actions.tsx'
import { Section } from '../shared/parts.tsx'
import { useAction } from '../shared/use-action.ts'

export function Linked({
  identity: { user, session },
  reload,
}: {
  identity: Identity
  reload(): Promise<void>
}): ReactElement {
  const { wallets, beginLink, link, unlink, cancel } = useWalletgate()
  const { error, run } = useAction()
  const [isLinking, setLinking] = useState(false)
  const [linkError, setLinkError] = useState<ClientError | null>(null)
  const accounts = useAccountChoice()
  const ownRank = user.accounts.findIndex(({ account }) => account === session.account)

  function toggle(): void {
    if (isLinking) cancel()
    else beginLink()
    setLinking(!isLinking)
    setLinkError(null)
    accounts.reset()
  }

  // Not one at a time, as other actions are: a wallet may never answer.
  function choose(wallet: Wallet | undefined): void {
    setLinkError(null)
    link(wallet, accounts.choose).then(() => setLinking(false), setLinkError)
  }

  return (
    <Section title="Wallets" about="Any of these signs you in, and what they hold counts together.">
      <Failure error={(isLinking && linkError) || error} />
      <ul className="rows">
        {user.accounts.map(({ account, address }, rank) => (
          <li key={account}>
            <Identicon address={address} />
            <div>
              <strong title={address} translate="no">
                {shortAddress(address)}
              </strong>
              {rank === ownRank && <p className="muted">Signed in with this</p>}
            </div>
            {user.accounts.length > 1 && rank >= ownRank && (
              <button
                type="button"
                className="danger"
                aria-label={`Unlink ${shortAddress(address)}`}
                onClick={() => run(() => unlink(account).then(rank === ownRank ? undefined : reload))}
              >
                Unlink
              </button>
            )}
          </li>
        ))}
      </ul>
      <div className="actions">
        <button type="button" aria-expanded={isLinking} onClick={toggle}>
          {isLinking ? 'Cancel linking' : 'Link a wallet'}
        </button>
      </div>
      {isLinking && accounts.list && (
        <div className="panel">
          <p role="status">Choose the account that you want to add.</p>
          {accounts.list}
        </div>
      )}
      {isLinking && !accounts.list && (
        <div className="panel">
          <p>
            {wallets.length > 0
              ? 'Switch your wallet to the account that you want to add, then choose it here. You will stay signed in.'
              : 'Linking needs a wallet in this browser, and none was found.'}
          </p>
          <WalletList describe={(name) => `Link with ${name}`} onChoose={choose} />
        </div>
      )}
    </Section>
  )
}
