import { type ReactElement, type ReactNode, useEffect, useState } from 'react'
import type { AccessRule, AccessRules } from '../../../src/access/rules.ts'
import type { RolesOverview } from '../../../src/engine/admin/roles.ts'
import type { VersionedRules } from '../../../src/engine/admin/rules.ts'
import { Waiting } from '../../../src/ui/parts.tsx'
import { Action, Failure, LoadFailure } from '../../shared/actions.tsx'
import { announce } from '../../shared/notices.tsx'
import { Section } from '../../shared/parts.tsx'
import { useAction } from '../../shared/use-action.ts'
import { useKept } from '../../shared/use-kept.ts'
import { type Loaded, useReply } from '../../shared/use-reply.ts'
import { countOf, Title } from '../parts.tsx'
import { Chains, LongUnanswered } from './chains.tsx'
import { type Editing, RoleEditor, startEditing } from './editor.tsx'
import { Review } from './review.tsx'
import { newRule } from './role-form.ts'
import { changedRoles, ruleOf, withRole } from './rule-shapes.ts'
import { LastCheck } from './sync-status.tsx'
import { Trial } from './trial.tsx'
import { type Drafting, useDraft } from './use-draft.ts'
import { useRoleSync } from './use-role-sync.ts'
import { RoleWarnings } from './warnings.tsx'
import { RuleWords } from './words.tsx'

const ABOUT = 'Who counts as what, by what they hold. Your apps see each user’s roles.'

export function Roles(): ReactElement {
  const saved = useReply<VersionedRules>('/admin/rules')
  const networks = useReply<{ chains: string[] }>('/admin/chains')
  if (saved.reply && networks.reply) return <Page loaded={saved} saved={saved.reply} chains={networks.reply.chains} />
  return (
    <>
      <Title about={ABOUT}>Roles</Title>
      <LoadFailure of={saved.error ? saved : networks} />
      {!saved.error && !networks.error && <Waiting>Loading…</Waiting>}
    </>
  )
}

function Page({
  loaded,
  saved,
  chains,
}: {
  loaded: Loaded<VersionedRules>
  saved: VersionedRules
  chains: string[]
}): ReactElement {
  const [editing, setEditing] = useKept<Editing | undefined>('role editor', undefined)
  const drafting = useDraft(editing?.base ?? saved, loaded.reload)
  const syncing = useRoleSync()
  const overview = syncing.overview.reply
  const { draft } = drafting
  const rules = draft?.rules ?? saved.rules
  const isFixed = saved.source === 'file'
  const names = Object.keys(rules.roles)
  const unsaved = draft ? changedRoles(draft.base.rules, rules) : []

  // It stays set on the console's other pages, since what is unsaved does too.
  const hasUnsaved = Boolean(editing ?? draft)
  useEffect(() => {
    window.onbeforeunload = hasUnsaved ? (event) => event.preventDefault() : null
  }, [hasUnsaved])

  async function finishEditing(name: string, rule: AccessRule): Promise<void> {
    const hasChanges = await drafting.propose((latest) => withRole(latest, name, rule))
    setEditing(undefined)
    if (!hasChanges) announce('That is how the role is saved, so there is nothing to change.')
  }
  function onSaved(): void {
    // So that the counts are right soon, even where the server runs no role sync of its own.
    syncing.start().catch(({ message }) => announce(`The counts may be out of date. ${message}`, { isFailure: true }))
  }

  if (editing) {
    return (
      <>
        <Title about={ABOUT}>Roles</Title>
        <RoleEditor
          editing={editing}
          taken={names}
          chains={chains}
          isBusy={drafting.isBusy}
          onChange={setEditing}
          onDone={finishEditing}
        />
      </>
    )
  }
  const add = (
    <button
      type="button"
      className={draft ? undefined : 'primary'}
      onClick={() => setEditing(startEditing(saved, newRule('token', chains[0])))}
    >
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
      {loaded.error ? <LoadFailure of={loaded} /> : <RoleWarnings syncing={syncing} />}
      {isFixed && (
        <p className="note">
          These rules come from the file that ACCESS_RULES names, so they cannot be changed here. To change them here,
          whoever runs the server runs “walletgate rules set” on that file, and then removes the setting.
        </p>
      )}
      {draft && <Review draft={draft} drafting={drafting} onSaved={onSaved} />}
      <Section title="Your roles" about="Someone has a role if they meet its rule, or if an admin grants it to them.">
        {everyName.length === 0 && <p className="muted empty">There are no roles yet.</p>}
        <ul className="rows roles">
          {Object.entries(rules.roles).map(([name, rule]) => (
            <li key={name}>
              <div>
                <strong translate="no">{name}</strong>{' '}
                {name === rules.require && <span className="badge">Needed to sign in</span>}{' '}
                {unsaved.includes(name) && <span className="badge unsaved">Not saved</span>}
                <p className="muted">
                  Takes <RuleWords rule={rule} />.
                </p>
              </div>
              <Members name={name} overview={overview} />
              {!isFixed && (
                <>
                  <button
                    type="button"
                    aria-label={`Edit ${name}`}
                    onClick={() => setEditing(startEditing(saved, rule, name))}
                  >
                    Edit
                  </button>
                  <Action
                    className="danger"
                    aria-label={`Remove ${name}`}
                    disabled={name === rules.require}
                    onPress={() => drafting.propose((latest) => withRole(latest, name))}
                  >
                    Remove
                  </Action>
                </>
              )}
            </li>
          ))}
          {granted.map(({ name }) => (
            <li key={name}>
              <div>
                <strong translate="no">{name}</strong>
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
          <RequiredRole rules={rules} names={everyName} isFixed={isFixed} drafting={drafting} />
          <Trial rules={rules} isDraft={draft !== undefined} />
        </>
      )}
    </>
  )
}

function RequiredRole({
  rules,
  names,
  isFixed,
  drafting,
}: {
  rules: AccessRules
  names: string[]
  isFixed: boolean
  drafting: Drafting
}): ReactElement {
  const { isBusy, error, run } = useAction()
  const [picked, setPicked] = useState('')
  function requireRole(name: string): Promise<void> {
    setPicked(name)
    return run(() =>
      drafting.propose((latest) => {
        // The required role must have a rule, and an empty list leaves it to grants.
        const withRule = name ? withRole(latest, name, ruleOf(latest, name) ?? { accounts: [] }) : latest
        return { ...withRule, require: name || undefined }
      }),
    )
  }
  return (
    <Section title="Who can sign in" about="Anyone without this role is turned away, and told what it takes.">
      <label>
        The role that signing in takes
        <select
          value={isBusy ? picked : (rules.require ?? '')}
          disabled={isFixed || isBusy}
          onChange={(event) => requireRole(event.currentTarget.value)}
        >
          <option value="">None</option>
          {names.map((name) => (
            <option key={name} value={name} translate="no">
              {name}
            </option>
          ))}
        </select>
      </label>
      {isBusy && <Waiting>Working out the effect…</Waiting>}
      <Failure error={error} onRetry={() => requireRole(picked)} />
    </Section>
  )
}

function Members({ name, overview }: { name: string; overview: RolesOverview | undefined }): ReactNode {
  const role = overview?.roles.find((each) => each.name === name)
  return (
    role && (
      <a className="members" href={`#/users?hasRole=${name}&disabled=false`}>
        {countOf(role.count, 'member')}
      </a>
    )
  )
}
