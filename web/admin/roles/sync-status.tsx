import type { ReactNode } from 'react'
import type { RolesOverview } from '../../../src/engine/admin/roles.ts'
import { Action } from '../../shared/actions.tsx'
import { formatTime } from '../../shared/session-row.tsx'
import { countOf, formatCount } from '../parts.tsx'
import type { RoleSyncing } from './use-role-sync.ts'

export function LastCheck({ syncing }: { syncing: RoleSyncing }): ReactNode {
  const { reply } = syncing.overview
  if (!reply?.roles.some(({ hasRule }) => hasRule)) return null
  return (
    <div className="actions">
      <p className="muted">{describeLastCheck(reply)}</p>
      <Action className="trailing" onPress={syncing.start}>
        Check everyone now
      </Action>
    </div>
  )
}

export function describeResult({ lastSync, held }: RolesOverview): string {
  const { changed = 0, unanswered = 0 } = lastSync ?? {}
  const changes = changed > 0 ? `The roles of ${countOf(changed, 'user')} changed.` : 'Nobody’s roles changed.'
  const losses = held.reduce((sum, { losing }) => sum + losing, 0)
  const warning = losses > 0 ? ` Losses held back: ${formatCount(losses)}. See the warning at the top.` : ''
  return `The role sync has finished. ${changes}${describeUnanswered(unanswered)}${warning}`
}

function describeLastCheck({ lastSync, runningSync }: RolesOverview): string {
  if (runningSync) return `Checking what everyone holds… ${countOf(runningSync.users, 'user')} so far.`
  return lastSync?.finishedAt
    ? `Everyone was last checked ${formatTime(lastSync.finishedAt)}.${describeUnanswered(lastSync.unanswered)}`
    : 'Only those who signed in have been checked.'
}

function describeUnanswered(count: number): string {
  return count > 0 ? ` A chain did not answer for ${countOf(count, 'user')}, whose roles stay as they were.` : ''
}
