import type { ReactElement } from 'react'
import type { ListedSession } from '../../src/identity.ts'
import { Action, LoadState } from '../shared/actions.tsx'
import { Section } from '../shared/parts.tsx'
import { SessionRow } from '../shared/session-row.tsx'
import type { Loaded } from '../shared/use-reply.ts'
import { useRemove } from './use-remove.ts'

/** Sign-ins and API tokens come in one list. */
export type SessionListing = Loaded<{ sessions: ListedSession[] }>

export function Sessions({ currentId, listing }: { currentId: string; listing: SessionListing }): ReactElement {
  const remove = useRemove(listing)
  const sessions = listing.reply?.sessions.filter(({ isUserCreated }) => !isUserCreated) ?? []
  const others = sessions.filter(({ id }) => id !== currentId)

  return (
    <Section title="Sessions" about="Where you are signed in. Revoke any that you do not recognise.">
      <LoadState of={listing} />
      {sessions.length > 0 && (
        <ul className="rows">
          {[...sessions.filter(({ id }) => id === currentId), ...others].map((session) => (
            <SessionRow
              key={session.id}
              session={session}
              onRevoke={session.id === currentId ? undefined : () => remove(`/sessions/${session.id}`)}
            />
          ))}
        </ul>
      )}
      {others.length > 1 && (
        <div className="actions">
          <Action
            className="danger"
            warning="You will be signed out everywhere but in this browser. Your API tokens keep working."
            onPress={() => remove('/sessions').then(() => 'All your other sessions have ended.')}
          >
            End all other sessions
          </Action>
        </div>
      )}
    </Section>
  )
}
