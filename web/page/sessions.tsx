import type { ReactElement } from 'react'
import type { Session } from '../../src/identity.ts'
import { useWalletgate } from '../../src/react/index.ts'
import { shortAddress } from '../../src/react/labels.ts'
import { Failure, Section } from './parts.tsx'
import { useAction } from './use-action.ts'

const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' })

interface RowProps {
  session: Session
  title: string
  /** Left out for the session in use, which "Sign out" ends. */
  onRevoke?: (() => void) | undefined
}

export function SessionRow({ session: { createdAt, expiresAt }, title, onRevoke }: RowProps): ReactElement {
  const started = TIME.format(new Date(createdAt))
  return (
    <li>
      <div>
        <strong>{title}</strong>
        <p className="muted">
          <span>From {started}</span>{' '}
          <span>{expiresAt ? `until ${TIME.format(new Date(expiresAt))}` : 'with no end'}</span>
        </p>
      </div>
      {onRevoke ? (
        <button type="button" className="danger" aria-label={`Revoke ${title}, from ${started}`} onClick={onRevoke}>
          Revoke
        </button>
      ) : (
        <span className="badge">Current</span>
      )}
    </li>
  )
}

export function Sessions({
  current,
  sessions,
  reload,
}: {
  current: Session
  sessions: Session[]
  reload(): Promise<void>
}): ReactElement {
  const { request } = useWalletgate()
  const { error, run } = useAction()
  const others = sessions.filter(({ id }) => id !== current.id)
  const revoke = (path: string): Promise<void> => run(() => request('DELETE', path).finally(reload))

  return (
    <Section title="Sessions" about="Where you are signed in. Revoke any that you do not recognise.">
      <Failure error={error} />
      <ul className="rows">
        {[current, ...others].map((session) => (
          <SessionRow
            key={session.id}
            session={session}
            title={shortAddress(session.address)}
            onRevoke={session === current ? undefined : () => revoke(`/sessions/${session.id}`)}
          />
        ))}
      </ul>
      {others.length > 1 && (
        <div className="actions">
          <button type="button" className="danger" onClick={() => revoke('/sessions')}>
            End all other sessions
          </button>
        </div>
      )}
    </Section>
  )
}
