import type { ReactNode } from 'react'
import type { App } from '../../src/engine/users/apps.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Failure } from '../shared/actions.tsx'
import { Section } from '../shared/parts.tsx'
import { formatTime } from '../shared/session-row.tsx'
import { useAction } from '../shared/use-action.ts'
import { useReply } from '../shared/use-reply.ts'

export function Apps(): ReactNode {
  const { request } = useWalletgate()
  const { error, run } = useAction()
  const { reply, reload } = useReply<{ apps: App[] }>('/apps')
  if (!reply?.apps.length) return null
  return (
    <Section title="Apps" about="These can see your address, name and roles while you are signed in.">
      <Failure error={error} />
      <ul className="rows">
        {reply.apps.map(({ id, name, allowedAt }) => (
          <li key={id}>
            <div>
              <strong>{name}</strong>
              <p className="muted">Since {formatTime(allowedAt)}</p>
            </div>
            <button
              type="button"
              className="danger"
              aria-label={`End access for ${name}`}
              onClick={() => run(() => request('DELETE', `/apps/${id}`).finally(reload))}
            >
              End access
            </button>
          </li>
        ))}
      </ul>
    </Section>
  )
}
