import type { ReactElement, ReactNode } from 'react'
import { nameChain } from '../../../src/access/token-words.ts'
import type { ChainStatus } from '../../../src/chain/status.ts'
import type { RolesOverview } from '../../../src/engine/admin/roles.ts'
import { showAccount } from '../../../src/message/chain-names.ts'
import { Section } from '../../shared/parts.tsx'
import { formatTime } from '../../shared/session-row.tsx'
import { formatCount } from '../parts.tsx'

export function Chains({ chains }: Pick<RolesOverview, 'chains'>): ReactNode {
  if (chains.length === 0) return null
  const about = chains.some(({ problem }) => problem)
    ? 'An endpoint is where the server asks a chain. Whoever runs the server can fix or replace one.'
    : 'Every endpoint is answering.'
  return (
    <Section title="Chains" about={about}>
      <ul className="rows">
        {chains.map((status) => (
          <ChainRow key={status.chain} status={status} />
        ))}
      </ul>
    </Section>
  )
}

function ChainRow({ status: { chain, block, at, problem, endpoints } }: { status: ChainStatus }): ReactElement {
  return (
    <li className="dense">
      <div>
        <strong>{nameChain(chain)}</strong>{' '}
        {problem && <span className="badge bad">{block === null ? 'Not answering' : 'Needs attention'}</span>}
      </div>
      {block !== null && at && <span className="muted">{`Block ${formatCount(block)}, made ${formatTime(at)}`}</span>}
      {problem && (
        <ul className="endpoints">
          {endpoints.map((endpoint) => (
            <li key={endpoint.position} className={endpoint.problem ? undefined : 'muted'}>
              {endpoint.problem ?? `Endpoint ${endpoint.position} is answering.`}
            </li>
          ))}
        </ul>
      )}
    </li>
  )
}

/** For a page that does not list the chains. */
export function ChainWarning({ chains }: Pick<RolesOverview, 'chains'>): ReactNode {
  const names = chains.filter(({ problem }) => problem).map(({ chain }) => nameChain(chain))
  if (names.length === 0) return null
  return (
    <p className="note">
      <span>
        <span>{`There is trouble reading ${names.join(', ')}.`}</span>{' '}
        <a href="#/roles">See the chains on the Roles page</a>.
      </span>
    </p>
  )
}

export function LongUnanswered({ longUnanswered }: Pick<RolesOverview, 'longUnanswered'>): ReactNode {
  if (longUnanswered.length === 0) return null
  return (
    <Section
      title="Not checked for over a day"
      about="A chain has not answered about these users. They stay listed as members, but are turned away wherever a role depends on that answer. If the chains are well, a contract in your rules may fail for their wallets. Up to 50 are listed."
    >
      <ul className="rows">
        {longUnanswered.map(({ userId, account, since }) => (
          <li key={userId} className="dense">
            <div>
              <a href={`#/users/${userId}`} translate="no">
                {showAccount(account, { isShort: true })}
              </a>
            </div>
            <span className="muted">{`Since ${formatTime(since)}`}</span>
          </li>
        ))}
      </ul>
    </Section>
  )
}
