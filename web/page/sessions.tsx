import type { ReactElement } from 'react'
import type { ListedSession } from '../../src/identity.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Failure } from '../shared/actions.tsx'
import { Section } from '../shared/parts.tsx'
import { SessionRow } from '../shared/session-row.tsx'
import { useAction } from '../shared/use-action.ts'

export function Sessions({
  currentId,
  sessions,
  reload,
}: {
  currentId: string
  sessions: ListedSession[]
  reload(): Promise<void>
}): ReactElement {
  const { request } = useWalletgate()
  const { error, run } = useAction()
  const others = sessions.filter(({ id }) => id !== currentId)
  const revoke = (path: string): Promise<void> => run(() => request('DELETE', path).finally(reload))

  return (
    <Section title="Sessions" about="Where you are signed in. Revoke any that you do not recognise.">
      <Failure error={error} />
      <ul className="rows">
        {[...sessions.filter(({ id }) => id === currentId), ...others].map((session) => (
          <SessionRow
            key={session.id}
            session={session}
            onRevoke={session.id === currentId ? undefined : () => revoke(`/sessions/${session.id}`)}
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
