// A member's roles as Discord last confirmed them, and what is on its way. The account page shows this too.
import { type ReactElement, useEffect } from 'react'
import type { MemberRole, Membership } from '../../src/discord/member.ts'
import { formatTime } from '../shared/session-row.tsx'
import { type Loaded, useReply } from '../shared/use-reply.ts'

type Account = Membership['account']

const POLL_MS = { usual: 1000, delayed: 5000 }

/** It asks again for as long as an update waits, and goes on after a failure. */
export function useMembership(): Loaded<Membership> {
  const loaded = useReply<Membership>('/discord')
  const { reply, error, isLoading, reload } = loaded
  useEffect(() => {
    if (isLoading || !reply?.account?.isWaiting) return
    const timer = setTimeout(reload, error || reply.account.isDelayed ? POLL_MS.delayed : POLL_MS.usual)
    return () => clearTimeout(timer)
  }, [reply, error, isLoading, reload])
  return loaded
}

export function Roles({ account, roles }: Membership): ReactElement {
  return (
    <>
      {roles.length > 0 && (
        <ul className="rows">
          {roles.map((role) => (
            <Role key={role.name} role={role} account={account} />
          ))}
        </ul>
      )}
      {account && (
        <p className="muted" role="status">
          {describeUpdate(account)}
        </p>
      )}
    </>
  )
}

function describeUpdate({ confirmedAt, isWaiting, isDelayed }: NonNullable<Account>): string {
  const last = confirmedAt
    ? `Discord last confirmed this on ${formatTime(confirmedAt)}.`
    : 'Discord has not confirmed this yet.'
  if (!isWaiting) return last
  const next = isDelayed ? 'An update is held up, and will be tried again by itself.' : 'An update is on its way.'
  return `${last} ${next} You can close this page.`
}

function Role({ role, account }: { role: MemberRole; account: Account }): ReactElement {
  const { name, isGiven, lack } = role
  const change = account && describeChange(role, account)
  return (
    <li>
      <div>
        <strong dir="auto" translate="no">
          {name}
        </strong>
        {lack && <p className="muted">{lack.message}</p>}
        {change && <p className="muted">{change}</p>}
        {lack?.links.map(({ label, url }) => (
          <p key={label + url}>
            <a href={url} target="_blank" rel="noreferrer">{`Get ${label}`}</a>
          </p>
        ))}
      </div>
      <span className="badge">
        {isGiven ? 'Given' : lack ? 'Not given' : account ? 'Not yet given' : 'You qualify'}
      </span>
    </li>
  )
}

function describeChange({ change, isBlocked }: MemberRole, account: NonNullable<Account>): string | undefined {
  if (!change) return undefined
  if (change === 'take')
    return isBlocked ? 'It will be taken away once an admin lets our bot do that.' : 'It will be taken away.'
  if (isBlocked) return 'You qualify, but our bot is not allowed to give it. Tell an admin.'
  if (account.isWaiting) return 'You qualify, and it is on its way.'
  if (account.standing === 'absent') return 'You qualify. Join the Discord server to get it.'
  if (account.standing === 'pending') return "You qualify. Accept the Discord server's rules to get it."
  return 'You qualify, but Discord has not given it. If that lasts, tell an admin.'
}
