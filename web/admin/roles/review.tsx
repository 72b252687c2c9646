import { type ReactElement, useEffect, useRef } from 'react'
import type { Effect, RulesPreview } from '../../../src/engine/admin/rules-preview.ts'
import { useSession, useWalletgate } from '../../../src/ui/context.tsx'
import { Alert } from '../../../src/ui/parts.tsx'
import { Action } from '../../shared/actions.tsx'
import { Section } from '../../shared/parts.tsx'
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
  const { base, rules, preview, clashes } = draft
  const top = useRef<HTMLDivElement>(null)
  useEffect(() => {
    if (draft) top.current?.focus()
  }, [draft])

  async function grantSelf(): Promise<string> {
    await request('POST', `/admin/users/${identity?.user.id}/roles`, { role: rules.require })
    await drafting.propose((same) => same)
    return `You have been granted ${rules.require}.`
  }
  async function save(): Promise<string | undefined> {
    if (!(await drafting.save(draft))) return undefined
    onSaved()
    return 'Saved. The rules hold everywhere within five seconds.'
  }
  async function discard(): Promise<string> {
    await drafting.discard()
    return 'Your changes were discarded.'
  }
  const isEstimate = preview.sampled < preview.users
  const stateOf = (name: string): string =>
    ruleOf(rules, name) ? (ruleOf(base.rules, name) ? 'Changed' : 'New') : 'Removed'

  return (
    <div className="review" ref={top} tabIndex={-1}>
      <Section title="Before you save" about={describeSample(preview)}>
        {clashes && (
          <p className="note" role="alert">
            {describeClashes(clashes)}
          </p>
        )}
        <ul className="rows">
          {changedRoles(base.rules, rules).map((name) => (
            <li key={name} className="dense">
              <div>
                <strong translate="no">{name}</strong> <span className="badge">{stateOf(name)}</span>
              </div>
              <Numbers isEstimate={isEstimate} effect={preview.roles[name]} gain="would gain it" lose="would lose it" />
            </li>
          ))}
          {(rules.require ?? base.rules.require) !== undefined && (
            <li className="dense">
              <div>
                <strong>Signing in</strong>{' '}
                <span className="badge">{rules.require ? `Takes ${rules.require}` : 'Takes no role'}</span>
              </div>
              <Numbers isEstimate={isEstimate} effect={preview.entry} gain="would be let in" lose="would be shut out" />
            </li>
          )}
        </ul>
        {preview.warnings.map((warning) => (
          <p key={warning} className="note">
            {warning}
          </p>
        ))}
        {preview.refusal && <Alert>{preview.refusal}</Alert>}
        <div className="actions">
          {preview.refusal && <Action onPress={grantSelf}>{`Grant me ${rules.require}`}</Action>}
          <Action className="primary" disabled={preview.refusal !== null || drafting.isBusy} onPress={save}>
            Save changes
          </Action>
          <Action warning="All the changes listed here are dropped, and cannot be brought back." onPress={discard}>
            Discard
          </Action>
        </div>
      </Section>
    </div>
  )
}

function describeSample({ users, sampled }: RulesPreview): string {
  const basis = sampled < users ? `estimated from ${formatCount(sampled)} of them` : 'by what they hold right now'
  return `The effect on your ${countOf(users, 'user')}, ${basis}. Holders who have not joined yet are not counted.`
}

function describeClashes(clashes: string[]): string {
  const replaced = ` They also changed ${clashes.join(', ')}, and saving replaces that with yours.`
  return `Someone else saved first, so yours were not saved. Your changes are now on top of theirs: look again, and save.${clashes.length > 0 ? replaced : ''}`
}

function Numbers({
  effect,
  isEstimate,
  gain,
  lose,
}: {
  effect: Effect | undefined
  isEstimate: boolean
  gain: string
  lose: string
}): ReactElement {
  const { gain: gaining = 0, lose: losing = 0, unknown = 0 } = effect ?? {}
  function say(count: number): string {
    if (!isEstimate) return formatCount(count)
    // A sample that has none does not show that there are none.
    return count === 0 ? 'few or none' : `about ${formatCount(Number(count.toPrecision(2)))}`
  }
  return (
    <span>
      <span>{`${say(gaining)} ${gain} · `}</span>
      <span className={losing > 0 ? 'loss' : undefined}>{`${say(losing)} ${lose}`}</span>
      {unknown > 0 && <span>{` · ${say(unknown)} could not be checked`}</span>}
    </span>
  )
}
