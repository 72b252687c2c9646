import { type ReactElement, useEffect, useRef } from 'react'
import type { Effect, RulesPreview } from '../../../src/engine/admin/rules-preview.ts'
import { useSession, useWalletgate } from '../../../src/ui/context.tsx'
import { Alert } from '../../../src/ui/parts.tsx'
import { Failure } from '../../shared/actions.tsx'
import { Section } from '../../shared/parts.tsx'
import { useAction } from '../../shared/use-action.ts'
import { countOf, formatCount } from '../parts.tsx'
import { changedRoles, ruleOf } from './rule-shapes.ts'
import type { Draft, Drafting } from './use-draft.ts'

/** What saving a draft would do, and the button that does it. */
export function Review({
  draft,
  drafting,
  onSaved,
}: {
  draft: Draft
  drafting: Drafting
  onSaved(): void
}): ReactElement {
  const { request } = useWalletgate()
  const identity = useSession()
  const { error, run } = useAction()
  const { base, rules, preview, clashes } = draft
  const top = useRef<HTMLDivElement>(null)
  useEffect(() => {
    if (draft) top.current?.focus()
  }, [draft])

  async function grantSelf(): Promise<void> {
    await request('POST', `/admin/users/${identity?.user.id}/roles`, { role: rules.require })
    await drafting.propose(rules)
  }
  const grant = (
    <button type="button" onClick={() => run(grantSelf)}>
      Grant me {rules.require}
    </button>
  )
  const stateOf = (name: string): string =>
    ruleOf(rules, name) ? (ruleOf(base.rules, name) ? 'Changed' : 'New') : 'Removed'

  return (
    <div className="review" ref={top} tabIndex={-1}>
      <Section title="Before you save" about={describeSample(preview)}>
        {clashes && (
          <p className="note" role="alert">
            Someone else saved first, so yours were not saved. Your changes are now on top of theirs: look again, and
            save.
            {clashes.length > 0 && ` They also changed ${clashes.join(', ')}, and saving replaces that with yours.`}
          </p>
        )}
        <ul className="rows">
          {changedRoles(base.rules, rules).map((name) => (
            <li key={name} className="dense">
              <div>
                <strong>{name}</strong> <span className="badge">{stateOf(name)}</span>
              </div>
              <Numbers effect={preview.roles[name]} gain="would gain it" lose="would lose it" />
            </li>
          ))}
          {(rules.require ?? base.rules.require) !== undefined && (
            <li className="dense">
              <div>
                <strong>Signing in</strong>{' '}
                <span className="badge">{rules.require ? `Takes ${rules.require}` : 'Takes no role'}</span>
              </div>
              <Numbers effect={preview.entry} gain="would be let in" lose="would be shut out" />
            </li>
          )}
        </ul>
        {preview.warnings.map((warning) => (
          <p key={warning} className="note">
            {warning}
          </p>
        ))}
        {preview.refusal && <Alert action={grant}>{preview.refusal}</Alert>}
        <Failure error={error} />
        <div className="actions">
          <button
            type="button"
            className="primary"
            disabled={preview.refusal !== null || drafting.isBusy}
            onClick={() => run(async () => (await drafting.save(draft)) && onSaved())}
          >
            Save changes
          </button>
          <button type="button" onClick={drafting.discard}>
            Discard
          </button>
        </div>
      </Section>
    </div>
  )
}

function describeSample({ users, sampled }: RulesPreview): string {
  const basis = sampled < users ? `estimated from ${formatCount(sampled)} of them` : 'by what they hold right now'
  return `The effect on your ${countOf(users, 'user')}, ${basis}. Holders who have not joined yet are not counted.`
}

function Numbers({ effect, gain, lose }: { effect: Effect | undefined; gain: string; lose: string }): ReactElement {
  const { gain: gaining = 0, lose: losing = 0, unknown = 0 } = effect ?? {}
  return (
    <span>
      {formatCount(gaining)} {gain} ·{' '}
      <span className={losing > 0 ? 'loss' : undefined}>
        {formatCount(losing)} {lose}
      </span>
      {unknown > 0 && ` · ${formatCount(unknown)} could not be checked`}
    </span>
  )
}
