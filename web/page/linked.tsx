import { type ReactElement, useState } from 'react'
import type { Identity } from '../../src/identity.ts'
import { shortAddress } from '../../src/message/address.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Identicon } from '../../src/ui/identicon.tsx'
import { InView } from '../shared/actions.tsx'
import { Section } from '../shared/parts.tsx'
import { GuardedAction } from './guarded-action.tsx'
import { Link } from './link.tsx'

const UNLINK_WARNING =
  'Its sessions and API tokens end, it no longer signs you in here, and what it holds no longer counts.'

export function Linked({
  identity: { user, session },
  reloadSessions,
}: {
  identity: Identity
  reloadSessions(): Promise<void>
}): ReactElement {
  const { unlink } = useWalletgate()
  const [isLinking, setLinking] = useState(false)
  const ownRank = user.accounts.findIndex(({ account }) => account === session.account)

  async function remove({ account, address }: Identity['user']['accounts'][number]): Promise<string> {
    await unlink(account)
    if (account !== session.account) await reloadSessions()
    return `${shortAddress(address)} is unlinked.`
  }

  return (
    <Section title="Wallets" about="Any of these signs you in, and what they hold counts together.">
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
              <GuardedAction
                className="danger"
                aria-label={`Unlink ${shortAddress(address)}`}
                warning={
                  rank === ownRank
                    ? `You are signed in with this wallet, so this signs you out. ${UNLINK_WARNING}`
                    : UNLINK_WARNING
                }
                onPress={() => remove({ account, address })}
              >
                Unlink
              </GuardedAction>
            )}
          </li>
        ))}
      </ul>
      <div className="actions">
        <button type="button" aria-expanded={isLinking} onClick={() => setLinking(!isLinking)}>
          {isLinking ? 'Cancel linking' : 'Link a wallet'}
        </button>
      </div>
      {isLinking && (
        <InView>
          <Link onDone={() => setLinking(false)} />
        </InView>
      )}
    </Section>
  )
}
