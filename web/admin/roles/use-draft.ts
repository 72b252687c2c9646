import { useEffect, useState } from 'react'
import type { AccessRules } from '../../../src/access/rules.ts'
import type { ClientError } from '../../../src/client/index.ts'
import type { VersionedRules } from '../../../src/engine/admin/rules.ts'
import type { RulesPreview } from '../../../src/engine/admin/rules-preview.ts'
import { useWalletgate } from '../../../src/ui/context.tsx'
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
  propose(rules: AccessRules): Promise<void>
  /** `false` if someone else saved first. The draft is then the same changes on top of theirs, to be looked at again. */
  save(draft: Draft): Promise<boolean>
  discard(): void
}

// It outlasts a look at another page of the console.
let kept: Draft | undefined

export function useDraft(saved: VersionedRules, reload: () => Promise<void>): Drafting {
  const { request } = useWalletgate()
  const [draft, setDraft] = useState(kept)
  const [isBusy, setBusy] = useState(false)
  useEffect(() => {
    kept = draft
    window.onbeforeunload = draft ? (event) => event.preventDefault() : null
  }, [draft])

  async function propose(rules: AccessRules, base: VersionedRules, clashes?: string[]): Promise<void> {
    if (rules.require === base.rules.require && changedRoles(base.rules, rules).length === 0) return setDraft(undefined)
    setBusy(true)
    const preview = await request<RulesPreview>('POST', '/admin/rules/preview', { rules }).finally(() => setBusy(false))
    setDraft({ base, rules, clashes, preview })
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
      await Promise.all([reload(), propose(redoChanges(base.rules, rules, theirs.rules), theirs, clashes)])
      return false
    }
    await reload()
    setDraft(undefined)
    return true
  }

  return {
    draft,
    isBusy,
    propose: (rules) => propose(rules, draft?.base ?? saved, draft?.clashes),
    save,
    discard: () => setDraft(undefined),
  }
}
