import type { ReactElement } from 'react'
import type { ListedSession } from '../../src/identity.ts'
import { shortAddress } from '../../src/message/address.ts'
import { Action } from './actions.tsx'

const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' })

export const formatTime = (time: string): string => TIME.format(new Date(time))

/** `onRevoke` is left out for the session in use, which "Sign out" ends. It may resolve to its own result. */
export function SessionRow({
  session,
  onRevoke,
}: {
  session: ListedSession
  onRevoke?: (() => unknown) | undefined
}): ReactElement {
  const { name, device, address, clientAddress, isHandedOff, isUserCreated, createdAt, lastUsedAt, expiresAt } = session
  const title = name ?? device
  const result = isUserCreated ? `The token "${title}" is revoked.` : `The session in ${title} has ended.`
  const times = [
    isHandedOff && 'Approved on another device',
    `Started ${formatTime(createdAt)}`,
    lastUsedAt !== createdAt && (lastUsedAt ? `last used ${formatTime(lastUsedAt)}` : 'not used yet'),
    expiresAt ? `ends ${formatTime(expiresAt)}` : 'never ends',
  ]
  return (
    <li>
      <div>
        <strong translate={name ? 'no' : undefined}>{title}</strong>
        {!name && (
          <p className="muted" translate="no">
            {[shortAddress(address), clientAddress].filter(Boolean).join(' · ')}
          </p>
        )}
        <p className="muted">{times.filter(Boolean).join(' · ')}</p>
      </div>
      {onRevoke ? (
        <Action
          className="danger"
          aria-label={`Revoke ${title}, from ${formatTime(createdAt)}`}
          warning={isUserCreated && 'Programs that use this token will be refused at once.'}
          onPress={async () => (await onRevoke()) ?? result}
        >
          Revoke
        </Action>
      ) : (
        <span className="badge">Current</span>
      )}
    </li>
  )
}
