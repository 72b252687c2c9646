import { type ReactNode, useState } from 'react'
import type { Stats } from '../../src/engine/admin/activity.ts'
import { Icon } from '../../src/ui/parts.tsx'
import { announce } from '../shared/notices.tsx'
import { Section } from '../shared/parts.tsx'
import { useReply } from '../shared/use-reply.ts'

const HIDDEN = 'walletgate hides first steps'

interface Step {
  title: string
  about: string
  isDone: boolean
  /** The page on which it is done. Without one it takes a setting, which `about` names. */
  page?: string
}

/** The steps that are left on a new server. Not every site needs them all, so they can be hidden. */
export function GettingStarted({ stats }: { stats: Stats }): ReactNode {
  const chains = useReply<{ chains: string[] }>('/admin/chains').reply?.chains
  const clients = useReply<{ clients: unknown[] }>('/admin/clients').reply?.clients
  const [isHidden, setHidden] = useState(isStoredAsHidden)
  if (!chains || !clients || isHidden) return null
  const steps: Step[] = [
    {
      title: 'Connect a chain',
      about:
        'Roles for holders need one. Whoever runs the server sets RPC_URL_1 for Ethereum, RPC_URL_8453 for Base, and so on.',
      isDone: chains.length > 0,
    },
    {
      title: 'Make a role',
      about: 'Say who is a member: the holders of an NFT or a token, or those on a list.',
      isDone: stats.roles.length > 0,
      page: 'roles',
    },
    {
      title: 'Let new people sign in',
      about:
        'Only those whom you add or import get in. To let holders join by themselves, whoever runs the server sets AUTH_SIGNUP_ENABLED=true.',
      isDone: stats.signupEnabled,
    },
    {
      title: 'Connect an app',
      about: 'A forum, a wiki or anything else that takes OpenID Connect.',
      isDone: clients.length > 0,
      page: 'apps',
    },
  ]
  const left = steps.filter(({ isDone }) => !isDone).length
  if (left === 0) return null

  function hide(): void {
    setHidden(true)
    announce('The steps are hidden in this browser.')
    try {
      localStorage.setItem(HIDDEN, 'true')
    } catch {
      // Storage can be blocked.
    }
  }
  return (
    <Section title="Getting started" about={`${steps.length - left} of ${steps.length} steps are done.`}>
      <ul className="rows steps">
        {steps.map(({ title, about, isDone, page }) => (
          <li key={title} className={page && !isDone ? 'linked' : undefined}>
            <span className="tick" role="img" aria-label={isDone ? 'Done' : 'To do'}>
              {isDone && <Icon name="check" />}
            </span>
            <div>
              {isDone ? (
                <span className="muted">{title}</span>
              ) : page ? (
                <a href={`#/${page}`}>{title}</a>
              ) : (
                <strong>{title}</strong>
              )}
              {!isDone && <p className="muted">{about}</p>}
            </div>
            {page && !isDone && <Icon name="next" />}
          </li>
        ))}
      </ul>
      <button type="button" className="link trailing" onClick={hide}>
        Hide these steps
      </button>
    </Section>
  )
}

// Storage can be blocked.
function isStoredAsHidden(): boolean {
  try {
    return localStorage.getItem(HIDDEN) !== null
  } catch {
    return false
  }
}
