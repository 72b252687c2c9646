import { type ReactElement, type ReactNode, useEffect, useRef } from 'react'
import type { RolesOverview } from '../../../src/engine/admin/roles.ts'
import { Failure, LoadFailure } from '../../shared/actions.tsx'
import { formatTime } from '../../shared/session-row.tsx'
import { countOf, formatCount } from '../parts.tsx'
import type { Origin, RoleSyncing } from './use-role-sync.ts'

const STALLED = 'The role sync has not moved for a minute. You can wait, or ask for it again.'
const OUTDATED = 'Nothing was confirmed, because what is held back has changed.'

export function LastCheck({ syncing }: { syncing: RoleSyncing }): ReactNode {
  const { reply } = syncing.overview
  if (!reply?.roles.some(({ hasRule }) => hasRule)) return null
  return (
    <>
      <div className="actions">
        <p className="muted">{describeLastCheck(reply, syncing.isBusy)}</p>
        <button type="button" className="trailing" disabled={syncing.isBusy} onClick={() => syncing.start('list')}>
          Check everyone now
        </button>
      </div>
      <SyncStatus syncing={syncing} origin="list" />
    </>
  )
}

/** The progress and result of what was asked for at `origin`. It takes the focus, since the button may go away. */
export function SyncStatus({ syncing, origin }: { syncing: RoleSyncing; origin: Origin }): ReactElement {
  const { overview, step, isBusy, error } = syncing
  const place = useRef<HTMLDivElement>(null)
  const isOwn = syncing.origin === origin
  const words = isOwn ? describeStep(syncing) : undefined
  const isWell = step === 'done' && overview.reply?.held.length === 0 && overview.reply.lastSync?.unanswered === 0
  useEffect(() => {
    if (isOwn && step === 'sending') place.current?.focus()
    if (place.current === document.activeElement) place.current?.scrollIntoView({ block: 'nearest' })
  }, [isOwn, step, overview.error, overview.reply?.held.length])
  return (
    <div ref={place} className="sync-status" tabIndex={-1}>
      <div role="status">
        {words && (
          <p className={isBusy ? 'waiting muted' : `note ${isWell ? 'good' : ''}`}>
            {isBusy && <span className="spinner" />}
            {words}
          </p>
        )}
      </div>
      {isOwn && (error ? <Failure error={error} /> : <LoadFailure of={overview} />)}
    </div>
  )
}

function describeLastCheck({ lastSync, runningSync }: RolesOverview, isBusy: boolean): string {
  const last = lastSync?.finishedAt
    ? `Everyone was last checked ${formatTime(lastSync.finishedAt)}.${describeUnanswered(lastSync.unanswered)}`
    : 'Only those who signed in have been checked.'
  return runningSync || isBusy ? `${last} A role sync is under way.` : last
}

function describeStep({ step, isBusy, overview: { reply } }: RoleSyncing): string | undefined {
  if (isBusy) {
    const users = reply?.runningSync?.users
    return `Checking what everyone holds…${users ? ` ${countOf(users, 'user')} so far.` : ''}`
  }
  if (step === 'stalled') return STALLED
  if (step === 'outdated')
    return `${OUTDATED} ${reply?.held.length ? 'Read the new numbers above.' : 'No loss is held back any more.'}`
  if (step !== 'done' || !reply?.lastSync) return undefined
  const { changed, unanswered } = reply.lastSync
  const changes = changed > 0 ? `The roles of ${countOf(changed, 'user')} changed.` : 'Nobody’s roles changed.'
  const losses = reply.held.reduce((sum, { losing }) => sum + losing, 0)
  const held = losses > 0 ? ` Losses held back: ${formatCount(losses)}. See the warning above.` : ''
  return `The role sync has finished. ${changes}${describeUnanswered(unanswered)}${held}`
}

function describeUnanswered(count: number): string {
  return count > 0 ? ` A chain did not answer for ${countOf(count, 'user')}, whose roles stay as they were.` : ''
}
