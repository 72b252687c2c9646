import { type ReactElement, useEffect, useState } from 'react'
import type { AccessRule, AccessRules } from '../../../src/access/rules.ts'
import type { RolesOverview } from '../../../src/engine/admin/roles.ts'
import type { VersionedRules } from '../../../src/engine/admin/rules.ts'
import { useWalletgate } from '../../../src/ui/context.tsx'
import { Waiting } from '../../../src/ui/parts.tsx'
import { Failure, LoadFailure, Section } from '../../shared/parts.tsx'
import { formatTime } from '../../shared/session-row.tsx'
import { useAction } from '../../shared/use-action.ts'
import { type Loaded, useReply } from '../../shared/use-reply.ts'
import { countOf, Title } from '../parts.tsx'
import { RoleEditor } from './editor.tsx'
import { Review } from './review.tsx'
import { changedRoles, ruleOf, withRole } from './rule-shapes.ts'
import { Trial } from './trial.tsx'
import { useDraft } from './use-draft.ts'
import { RuleWords } from './words.tsx'

const ABOUT = 'Who counts as what, by what they hold. Your apps see each user’s roles.'
const COUNTS_PERIOD_MS = 3000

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
  const counts = useCounts()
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
  function onSaved(): void {
    setJustSaved(true)
    // So that the counts are right soon, even where the server makes no passes of its own.
    run(counts.recount)
  }

  if (editing) {
    return (
      <>
        <Title about={ABOUT}>Roles</Title>
        <RoleEditor
          role={editing.role}
          taken={names}
          chains={chains}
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
  const granted = counts.reply?.roles.filter(({ name, hasRule }) => !hasRule && !ruleOf(rules, name)) ?? []
  return (
    <>
      <Title about={ABOUT} action={!isFixed && add}>
        Roles
      </Title>
      {isFixed && (
        <p className="note">
          These rules come from the file that ACCESS_RULES names, so they cannot be changed here. To change them here,
          whoever runs the server removes that setting and runs “walletgate rules set” on the file.
        </p>
      )}
      {isJustSaved && (
        <p className="note good" role="status">
          Saved. The rules hold everywhere within five seconds.
        </p>
      )}
      {draft && <Review draft={draft} drafting={drafting} onSaved={onSaved} />}
      <Failure error={error} />
      <Section title="Your roles" about="Someone has a role if they meet its rule, or if an admin grants it to them.">
        {names.length + granted.length === 0 && <p className="muted empty">There are no roles yet.</p>}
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
              <Members name={name} counts={counts.reply} />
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
              <Members name={name} counts={counts.reply} />
            </li>
          ))}
        </ul>
        <LastCheck counts={counts} />
      </Section>
      {names.length > 0 && (
        <>
          <Section title="Who can sign in" about="Anyone without this role is turned away, and told what it takes.">
            <label>
              The role that signing in takes
              <select
                value={rules.require ?? ''}
                disabled={isFixed}
                onChange={({ currentTarget: { value } }) =>
                  run(() => propose({ ...rules, require: value || undefined }))
                }
              >
                <option value="">None</option>
                {names.map((name) => (
                  <option key={name}>{name}</option>
                ))}
              </select>
            </label>
          </Section>
          <Trial rules={rules} isDraft={draft !== undefined} />
        </>
      )}
    </>
  )
}

type Counts = Loaded<RolesOverview> & {
  isCounting: boolean
  /** Has everyone checked again. */
  recount(): Promise<void>
}

/** The members of each role, read again and again while they are being checked. */
function useCounts(): Counts {
  const { request } = useWalletgate()
  const counts = useReply<RolesOverview>('/admin/roles')
  const [outdated, setOutdated] = useState<{ startedAt: string | undefined }>()
  const { reply, reload } = counts
  const isCounting =
    Boolean(reply?.runningSync) || (outdated !== undefined && reply?.lastSync?.startedAt === outdated.startedAt)
  useEffect(() => {
    if (!isCounting) return
    const timers = [setTimeout(reload, COUNTS_PERIOD_MS / 10), setInterval(reload, COUNTS_PERIOD_MS)]
    return () => timers.forEach(clearTimeout)
  }, [isCounting, reload])
  async function recount(): Promise<void> {
    await request('POST', '/admin/roles/sync')
    setOutdated({ startedAt: reply?.lastSync?.startedAt })
  }
  return { ...counts, isCounting, recount }
}

function Members({ name, counts }: { name: string; counts: RolesOverview | undefined }): ReactElement | undefined {
  const role = counts?.roles.find((each) => each.name === name)
  return (
    role && (
      <a className="members" href={`#/users?hasRole=${name}`}>
        {countOf(role.count, 'member')}
      </a>
    )
  )
}

function LastCheck({ counts }: { counts: Counts }): ReactElement | undefined {
  const { error, run } = useAction()
  if (counts.error) return <LoadFailure of={counts} />
  if (!counts.reply?.roles.some(({ hasRule }) => hasRule)) return undefined
  if (counts.isCounting) return <Waiting>Checking what everyone holds…</Waiting>
  const { finishedAt, unanswered = 0 } = counts.reply.lastSync ?? {}
  return (
    <div className="actions">
      <p className="muted">
        {finishedAt
          ? `Everyone was last checked ${formatTime(finishedAt)}.`
          : 'Only those who signed in have been checked.'}
        {unanswered > 0 &&
          ` A chain did not answer for ${countOf(unanswered, 'user')}, who keep the roles that they had.`}
      </p>
      <button type="button" className="link aside" onClick={() => run(counts.recount)}>
        Check everyone now
      </button>
      <Failure error={error} />
    </div>
  )
}
