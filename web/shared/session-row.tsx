import type { ReactElement } from 'react'
import type { ListedSession } from '../../src/identity.ts'
import { shortAddress } from '../../src/message/address.ts'

const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' })

export const formatTime = (time: string): string => TIME.format(new Date(time))

/** `onRevoke` is left out for the session in use, which "Sign out" ends. */
export function SessionRow({
  session,
  onRevoke,
}: {
  session: ListedSession
  onRevoke?: (() => void) | undefined
}): ReactElement {
  const { name, device, address, clientAddress, isHandedOff, createdAt, lastUsedAt, expiresAt } = session
  const title = name ?? device
  const place = name ? [] : [shortAddress(address), clientAddress, isHandedOff && 'approved on another device']
  const times = [
    `Started ${formatTime(createdAt)}`,
    lastUsedAt !== createdAt && (lastUsedAt ? `last used ${formatTime(lastUsedAt)}` : 'not used yet'),
    expiresAt ? `ends ${formatTime(expiresAt)}` : 'never ends',
  ]
  return (
    <li>
      <div>
        <strong>{title}</strong>
        <p className="muted">{place.filter(Boolean).join(' · ')}</p>
        <p className="muted">{times.filter(Boolean).join(' · ')}</p>
      </div>
      {onRevoke ? (
        <button
          type="button"
          className="danger"
          aria-label={`Revoke ${title}, from ${formatTime(createdAt)}`}
          onClick={onRevoke}
        >
          Revoke
        </button>
      ) : (
        <span className="badge">Current</span>
      )}
    </li>
  )
}
