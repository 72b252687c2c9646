import type { ReactElement } from 'react'
import type { RolesOverview } from '../../../src/engine/admin/roles.ts'
import { Alert } from '../../../src/ui/parts.tsx'
import { Action, LoadFailure } from '../../shared/actions.tsx'
import { useUniqueId } from '../../shared/use-unique-id.ts'
import { countOf } from '../parts.tsx'
import type { RoleSyncing } from './use-role-sync.ts'

const LIST = new Intl.ListFormat('en')

/** What stops roles from changing. It shows nothing while all is well. */
export function RoleWarnings({ syncing }: { syncing: RoleSyncing }): ReactElement {
  const { overview } = syncing
  const { held = [], problem } = overview.reply ?? {}
  return (
    <>
      <LoadFailure of={overview} />
      {problem && <Alert>{`This server changes nobody’s roles, so tell whoever runs it. ${problem}`}</Alert>}
      {held.length > 0 && <BrakeBanner held={held} syncing={syncing} />}
    </>
  )
}

function BrakeBanner({ held, syncing }: { held: RolesOverview['held']; syncing: RoleSyncing }): ReactElement {
  const id = useUniqueId()
  const losses = LIST.format(
    held.map(({ role, losing }) => `${countOf(losing, 'member')} would lose the role “${role}”`),
  )
  const roles = LIST.format(held.map(({ role }) => `“${role}”`))
  return (
    <section className="card brake" aria-labelledby={id}>
      <div role="alert">
        <h2 id={id}>{losses}</h2>
        <p>
          That is so many at once that the role sync has held it back. Nobody is logged out of an app or loses a Discord
          role over it yet. Someone who signs in or uses the site still goes by their own check, and may be turned away.
        </p>
      </div>
      <ul>
        <li>
          <strong>A chain’s endpoint may be giving wrong answers.</strong> Look up a member in a block explorer. If they
          still hold the token, have the endpoint fixed or replaced, and check again.
        </li>
        <li>
          <strong>Or the tokens have really gone,</strong> as after a burn, or a move to staking or a new contract.
          Change the rule if these members should stay, and confirm if they should not.
        </li>
      </ul>
      <div className="actions">
        <Action className="primary" onPress={syncing.start}>
          Check again
        </Action>
        {/* The key withdraws the question if the numbers change while it is open. */}
        <Action
          key={losses}
          className="danger"
          warning={`Everyone is checked once more, and all who no longer meet the rule lose ${roles}. They are logged out of the apps that need it and lose the Discord roles that go with it, and your webhooks are told. This cannot be undone. Go ahead?`}
          onPress={() => syncing.confirm(held)}
        >
          Confirm the losses
        </Action>
      </div>
    </section>
  )
}
