import type { ReactNode } from 'react'
import type { App } from '../../src/engine/users/apps.ts'
import { Action, LoadFailure } from '../shared/actions.tsx'
import { Section } from '../shared/parts.tsx'
import { formatTime } from '../shared/session-row.tsx'
import { useReply } from '../shared/use-reply.ts'
import { useRemove } from './use-remove.ts'

export function Apps(): ReactNode {
  const listing = useReply<{ apps: App[] }>('/apps')
  const remove = useRemove(listing)
  const apps = listing.reply?.apps ?? []
  if (apps.length === 0 && !listing.error) return null
  return (
    <Section title="Apps" about="These can see your address, name and roles while you are signed in.">
      <LoadFailure of={listing} />
      <ul className="rows">
        {apps.map(({ id, name, allowedAt }) => (
          <li key={id}>
            <div>
              <strong translate="no">{name}</strong>
              <p className="muted">{`Since ${formatTime(allowedAt)}`}</p>
            </div>
            <Action
              className="danger"
              aria-label={`End access for ${name}`}
              warning={`${name} can then no longer use your sign-in, until you sign in to it again. It keeps what it has already stored.`}
              onPress={() => remove(`/apps/${id}`).then(() => `${name} no longer has access.`)}
            >
              End access
            </Action>
          </li>
        ))}
      </ul>
    </Section>
  )
}
