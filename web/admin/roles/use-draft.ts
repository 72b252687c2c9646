import { useRef, useState } from 'react'
import type { AccessRules } from '../../../src/access/rules.ts'
import type { ClientError } from '../../../src/client/index.ts'
import type { VersionedRules } from '../../../src/engine/admin/rules.ts'
import type { RulesPreview } from '../../../src/engine/admin/rules-preview.ts'
import { useWalletgate } from '../../../src/ui/context.tsx'
import { useKept } from '../../shared/use-kept.ts'
import { nameRoleAtFault } from './mistakes.ts'
import { changedRoles, redoChanges } from './rule-shapes.ts'

/** Changes that are not saved yet. The server has found them sound. */
export interface Draft {
  base: VersionedRules
  rules: AccessRules
  preview: RulesPreview
  /** After another admin has saved first: the roles that both have changed. */
  clashes?: string[]
}

export interface Drafting {
  draft: Draft | undefined
  /** While the effect of a further change is being worked out. */
  isBusy: boolean
  /** Resolves to whether the rules now differ from those that are saved. */
  propose(change: (rules: AccessRules) => AccessRules): Promise<boolean>
  /** `false` if someone else saved first. The draft is then the same changes on top of theirs, to be looked at again. */
  save(draft: Draft): Promise<boolean>
  discard(): Promise<void>
}

export function useDraft(saved: VersionedRules, reload: () => Promise<void>): Drafting {
  const { request } = useWalletgate()
  const [draft, keepDraft] = useKept<Draft | undefined>('rules draft', undefined)
  const [pending, setPending] = useState(0)
  const latest = useRef({ draft, saved, turn: Promise.resolve() as Promise<unknown> }).current
  Object.assign(latest, { draft, saved })

  function setDraft(next: Draft | undefined): void {
    latest.draft = next
    keepDraft(next)
  }

  /** Each change builds on the one before it, however quickly it follows. */
  function inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = latest.turn.then(work)
    latest.turn = result.catch(() => undefined)
    return result
  }

  async function preview(rules: AccessRules, base: VersionedRules, clashes?: string[]): Promise<boolean> {
    if (rules.require === base.rules.require && changedRoles(base.rules, rules).length === 0) {
      setDraft(undefined)
      return false
    }
    const effect = await request<RulesPreview>('POST', '/admin/rules/preview', { rules }).catch((error) => {
      throw nameRoleAtFault(error)
    })
    setDraft({ base, rules, clashes, preview: effect })
    return true
  }

  function propose(change: (rules: AccessRules) => AccessRules): Promise<boolean> {
    setPending((count) => count + 1)
    return inTurn(() => {
      const { base = latest.saved, rules = base.rules, clashes } = latest.draft ?? {}
      return preview(change(rules), base, clashes)
    }).finally(() => setPending((count) => count - 1))
  }

  async function save({ base, rules }: Draft): Promise<boolean> {
    try {
      await request('PUT', '/admin/rules', { rules, version: base.version })
    } catch (error) {
      if ((error as ClientError).code !== 'CONFLICT') throw error
      const theirs = await request<VersionedRules>('GET', '/admin/rules')
      if (theirs.source === 'file') throw error
      const clashes = changedRoles(base.rules, rules).filter((name) =>
        changedRoles(base.rules, theirs.rules).includes(name),
      )
      await reload()
      // Nothing is left to save if the other save was our own, whose reply was lost.
      return !(await preview(redoChanges(base.rules, rules, theirs.rules), theirs, clashes))
    }
    await reload()
    setDraft(undefined)
    return true
  }

  return {
    draft,
    isBusy: pending > 0,
    propose,
    save: (seen) => inTurn(() => save(seen)),
    discard: () => inTurn(async () => setDraft(undefined)),
  }
}
