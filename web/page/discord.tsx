import type { ReactElement } from 'react'
import { Roles, useMembership } from '../discord/roles.tsx'
import { Action, LoadState } from '../shared/actions.tsx'
import { Section } from '../shared/parts.tsx'
import { config } from '../shared/site.tsx'
import { useRemove } from './use-remove.ts'

export function Discord({ mayDisconnect }: { mayDisconnect: boolean }): ReactElement {
  const membership = useMembership()
  const remove = useRemove(membership)
  const { account, roles = [] } = membership.reply ?? {}
  const about =
    account === null ? 'Connect your Discord account to get your roles there.' : 'Your roles there follow your wallet.'
  return (
    <Section title="Discord" about={about}>
      <LoadState of={membership} />
      {account && (
        <>
          <p>
            <span>Connected to </span>
            <bdi translate="no">{`@${account.name}`}</bdi>
          </p>
          <Roles account={account} roles={roles} />
        </>
      )}
      <div className="actions">
        <a className="button" href={`${config.pathPrefix}/discord`}>
          {account === null ? 'Get your Discord roles' : 'Manage your Discord roles'}
        </a>
        {account && mayDisconnect && (
          <Action
            className="danger"
            warning="The Discord roles that you were given will be taken away."
            onPress={() => remove('/discord').then(() => 'Discord is disconnected, and its roles will be taken away.')}
          >
            Disconnect
          </Action>
        )}
      </div>
    </Section>
  )
}
