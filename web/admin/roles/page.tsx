import { type ReactElement, type ReactNode, useState } from 'react'
import type { AccessRule, AccessRules } from '../../../src/access/rules.ts'
import type { RolesOverview } from '../../../src/engine/admin/roles.ts'
import type { VersionedRules } from '../../../src/engine/admin/rules.ts'
import { Waiting } from '../../../src/ui/parts.tsx'
import { Failure, LoadFailure } from '../../shared/actions.tsx'
import { Section } from '../../shared/parts.tsx'
import { useAction } from '../../shared/use-action.ts'
import { useReply } from '../../shared/use-reply.ts'
import { countOf, Title } from '../parts.tsx'
import { Chains, LongUnanswered } from './chains.tsx'
import { RoleEditor } from './editor.tsx'
import { Review } from './review.tsx'
import { changedRoles, ruleOf, withRole } from './rule-shapes.ts'
import { LastCheck } from './sync-status.tsx'
import { Trial } from './trial.tsx'
import { useDraft } from './use-draft.ts'
import { useRoleSync } from './use-role-sync.ts'
import { RoleWarnings } from './warnings.tsx'
import { RuleWords } from './words.tsx'

const ABOUT = 'Who counts as what, by what they hold. Your apps see each user’s roles.'

export function Roles(): ReactElement {
  const saved = useReply<VersionedRules>('/admin/rules')
  const networks = useReply<{ chains: string[] }>('/admin/chains')
  if (saved.reply && networks.reply) return <Page saved={saved.reply} reload={saved.reload} {...networks.reply} />
  return (
    <>
      <Title about={ABOUT}>Roles</Title>
      <LoadFailure of={saved.error ? saved : networks} />
      {!saved.error && !networks.error && <Waiting>Loading…</Waiting>}
    </>
  )
}

function Page({
  saved,
  reload,
  chains,
}: {
  saved: VersionedRules
  reload(): Promise<void>
  chains: string[]
}): ReactElement {
  const drafting = useDraft(saved, reload)
  const { error, run } = useAction()
  const syncing = useRoleSync()
  const overview = syncing.overview.reply
  const [editing, setEditing] = useState<{ role?: { name: string; rule: AccessRule } }>()
  const [isJustSaved, setJustSaved] = useState(false)
  const { draft } = drafting
  const rules = draft?.rules ?? saved.rules
  const isFixed = saved.source === 'file'
  const names = Object.keys(rules.roles)
  const unsaved = draft ? changedRoles(draft.base.rules, rules) : []

  function propose(next: AccessRules): Promise<void> {
    setJustSaved(false)
    return drafting.propose(next)
  }
  function requireRole(name: string): Promise<void> {
    // The required role must have a rule, and an empty list leaves it to grants.
    const withRule = name ? withRole(rules, name, ruleOf(rules, name) ?? { accounts: [] }) : rules
    return propose({ ...withRule, require: name || undefined })
  }
  function onSaved(): void {
    setJustSaved(true)
    // So that the counts are right soon, even where the server runs no role sync of its own.
    syncing.start('save')
  }

  if (editing) {
    return (
      <>
        <Title about={ABOUT}>Roles</Title>
        <RoleEditor
          role={editing.role}
          taken={names}
          chains={chains}
          isBusy={drafting.isBusy}
          onDone={(name, rule) => propose(withRole(rules, name, rule)).then(() => setEditing(undefined))}
          onCancel={() => setEditing(undefined)}
        />
      </>
    )
  }
  const add = (
    <button type="button" className={draft ? undefined : 'primary'} onClick={() => setEditing({})}>
      New role
    </button>
  )
  const granted = overview?.roles.filter(({ name, hasRule }) => !hasRule && !ruleOf(rules, name)) ?? []
  const everyName = [...names, ...granted.map(({ name }) => name)]
  return (
    <>
      <Title about={ABOUT} action={!isFixed && add}>
        Roles
      </Title>
      <RoleWarnings syncing={syncing} />
      {isFixed && (
        <p className="note">
          These rules come from the file that ACCESS_RULES names, so they cannot be changed here. To change them here,
          whoever runs the server runs “walletgate rules set” on that file, and then removes the setting.
        </p>
      )}
      {isJustSaved && (
        <p className="note good" role="status">
          Saved. The rules hold everywhere within five seconds.
        </p>
      )}
      {draft && <Review draft={draft} drafting={drafting} onSaved={onSaved} />}
      <Failure error={error ?? (syncing.origin === 'save' ? syncing.error : null)} />
      <Section title="Your roles" about="Someone has a role if they meet its rule, or if an admin grants it to them.">
        {everyName.length === 0 && <p className="muted empty">There are no roles yet.</p>}
        <ul className="rows roles">
          {Object.entries(rules.roles).map(([name, rule]) => (
            <li key={name}>
              <div>
                <strong>{name}</strong> {name === rules.require && <span className="badge">Needed to sign in</span>}{' '}
                {unsaved.includes(name) && <span className="badge unsaved">Not saved</span>}
                <p className="muted">
                  Takes <RuleWords rule={rule} />.
                </p>
              </div>
              <Members name={name} overview={overview} />
              {!isFixed && (
                <span className="actions">
                  <button
                    type="button"
                    aria-label={`Edit ${name}`}
                    onClick={() => setEditing({ role: { name, rule } })}
                  >
                    Edit
                  </button>
                  <button
                    type="button"
                    className="danger"
                    aria-label={`Remove ${name}`}
                    disabled={name === rules.require}
                    onClick={() => run(() => propose(withRole(rules, name)))}
                  >
                    Remove
                  </button>
                </span>
              )}
            </li>
          ))}
          {granted.map(({ name }) => (
            <li key={name}>
              <div>
                <strong>{name}</strong>
                <p className="muted">Has no rule: only an admin's grant gives it.</p>
              </div>
              <Members name={name} overview={overview} />
            </li>
          ))}
        </ul>
        <LastCheck syncing={syncing} />
      </Section>
      {overview && <Chains chains={overview.chains} />}
      {overview && <LongUnanswered longUnanswered={overview.longUnanswered} />}
      {everyName.length > 0 && (
        <>
          <Section title="Who can sign in" about="Anyone without this role is turned away, and told what it takes.">
            <label>
              The role that signing in takes
              <select
                value={rules.require ?? ''}
                disabled={isFixed || drafting.isBusy}
                onChange={({ currentTarget: { value } }) => run(() => requireRole(value))}
              >
                <option value="">None</option>
                {everyName.map((name) => (
                  <option key={name}>{name}</option>
                ))}
              </select>
            </label>
            {drafting.isBusy && <Waiting>Asking the chains…</Waiting>}
          </Section>
          <Trial rules={rules} isDraft={draft !== undefined} />
        </>
      )}
    </>
  )
}

function Members({ name, overview }: { name: string; overview: RolesOverview | undefined }): ReactNode {
  const role = overview?.roles.find((each) => each.name === name)
  return (
    role && (
      <a className="members" href={`#/users?hasRole=${name}`}>
        {countOf(role.count, 'member')}
      </a>
    )
  )
}
