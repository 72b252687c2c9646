import { type ReactElement, useEffect } from 'react'
import type { MemberRole, Membership } from '../../src/discord/member.ts'
import type { Identity } from '../../src/identity.ts'
import { shortAddress } from '../../src/message/address.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Identicon } from '../../src/ui/identicon.tsx'
import { Mark, View, Waiting } from '../../src/ui/parts.tsx'
import { Failure, LoadFailure } from '../shared/actions.tsx'
import { config, Logo } from '../shared/site.tsx'
import { useAction } from '../shared/use-action.ts'
import { useReply } from '../shared/use-reply.ts'

const REFRESH_MS = 1000

const OBSTACLES = {
  absent: ['Join the Discord server', 'This Discord account is not in it yet. Join it, and then check again.'],
  pending: ["Accept the server's rules", 'Open the Discord server, accept its rules, and then check again.'],
} as const

export function Member({ identity: { session } }: { identity: Identity }): ReactElement {
  const { request, signOut } = useWalletgate()
  const { error, run } = useAction()
  const loaded = useReply<Membership>('/discord')
  const { reply, reload } = loaded
  useEffect(() => {
    const timer = reply?.account?.isWaiting ? setTimeout(reload, REFRESH_MS) : undefined
    return () => clearTimeout(timer)
  }, [reply, reload])
  if (!reply)
    return <View title="Discord">{loaded.error ? <LoadFailure of={loaded} /> : <Waiting>Loading…</Waiting>}</View>

  const { account, roles } = reply
  const connectUrl = `${config.pathPrefix}/discord/connect`
  return (
    <View {...introduce(reply)}>
      <Failure error={error} />
      {roles.length > 0 && (
        <ul className="rows">
          {roles.map((role) => (
            <Role key={role.name} role={role} account={account} />
          ))}
        </ul>
      )}
      {account?.isWaiting && <Waiting>Waiting for Discord. You can close this page.</Waiting>}
      <div className="stack">
        {!account && (
          <a className="button primary" href={connectUrl}>
            Connect Discord
          </a>
        )}
        {account && !account.isWaiting && (
          <button type="button" onClick={() => run(() => request('POST', '/discord/sync').then(reload))}>
            Check again
          </button>
        )}
      </div>
      {account && (
        <p className="waiting muted">
          <bdi>@{account.name}</bdi>
          {!session.isHandedOff && <a href={connectUrl}>Use another account</a>}
        </p>
      )}
      <p className="waiting muted">
        <Identicon address={session.address} />
        <a href={`${config.pathPrefix}/`}>{shortAddress(session.address)}</a>
        <button type="button" className="link" onClick={signOut}>
          Sign out
        </button>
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
  const mark = roles.some(({ isGiven }) => isGiven) ? <Mark icon="check" /> : <Logo />
  return { title: 'Your Discord roles', hint, mark }
}

function Role({
  role: { name, isGiven, lack },
  account,
}: { role: MemberRole } & Pick<Membership, 'account'>): ReactElement {
  const hasFailed = account?.standing === 'member' && !account.isWaiting && !isGiven && !lack
  return (
    <li>
      <div>
        <strong dir="auto">{name}</strong>
        {lack && <p className="muted">{lack.message}</p>}
        {hasFailed && <p className="muted">Discord has not given it. Check again, and then tell an admin.</p>}
        {lack?.links.map(({ label, url }) => (
          <p key={label + url}>
            <a href={url} target="_blank" rel="noreferrer">
              Get {label}
            </a>
          </p>
        ))}
      </div>
      <span className="badge">{isGiven ? 'Given' : lack ? 'Not given' : 'You qualify'}</span>
    </li>
  )
}
