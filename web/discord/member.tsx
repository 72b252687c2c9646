import type { ReactElement } from 'react'
import type { Membership } from '../../src/discord/member.ts'
import type { Identity } from '../../src/identity.ts'
import { shortAddress } from '../../src/message/address.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Identicon } from '../../src/ui/identicon.tsx'
import { Mark, View } from '../../src/ui/parts.tsx'
import { Action, LoadFailure, LoadState } from '../shared/actions.tsx'
import { config, Logo, SignOut } from '../shared/site.tsx'
import { Roles, useMembership } from './roles.tsx'

const OBSTACLES = {
  absent: ['Join the Discord server', 'This Discord account is not in it yet. Join it, and then check again.'],
  pending: ["Accept the server's rules", 'Open the Discord server, accept its rules, and then check again.'],
} as const

export function Member({ identity: { session } }: { identity: Identity }): ReactElement {
  const { request } = useWalletgate()
  const membership = useMembership()
  const { reply } = membership
  if (!reply)
    return (
      <View title="Discord">
        <LoadState of={membership} />
      </View>
    )

  async function checkAgain(): Promise<string> {
    await request('POST', '/discord/sync')
    await membership.reload()
    return 'Discord is being asked again.'
  }

  const { account } = reply
  const connectUrl = `${config.pathPrefix}/discord/connect`
  return (
    <View {...introduce(reply)}>
      <LoadFailure of={membership} />
      <Roles {...reply} />
      <div className="stack">
        {account ? (
          <Action onPress={checkAgain}>Check again</Action>
        ) : (
          <a className="button primary" href={connectUrl}>
            Connect Discord
          </a>
        )}
      </div>
      {account && (
        <p className="waiting muted">
          <bdi translate="no">{`@${account.name}`}</bdi>
          {!session.isHandedOff && <a href={connectUrl}>Use another account</a>}
        </p>
      )}
      <p className="waiting muted">
        <Identicon address={session.address} />
        <a href={`${config.pathPrefix}/`} translate="no">
          {shortAddress(session.address)}
        </a>
        <SignOut className="link" />
      </p>
    </View>
  )
}

function introduce({ account, roles }: Membership): { title: string; hint: string; mark: ReactElement } {
  if (!account) {
    const hint = 'We keep only your Discord name and id. Our bot never sends you a message.'
    return { title: 'Get your Discord roles', hint, mark: <Logo /> }
  }
  if (!account.isWaiting && (account.standing === 'absent' || account.standing === 'pending')) {
    const [title, hint] = OBSTACLES[account.standing]
    return { title, hint, mark: <Mark icon="alert" /> }
  }
  const hint = roles.length > 0 ? 'They follow your wallet from now on.' : 'The admins have not chosen any yet.'
  const mark = roles.some(({ isGiven, change }) => isGiven && !change) ? <Mark icon="check" /> : <Logo />
  return { title: 'Your Discord roles', hint, mark }
}
