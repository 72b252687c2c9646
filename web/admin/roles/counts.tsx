import { type ReactElement, useEffect, useState } from 'react'
import type { RolesOverview } from '../../../src/engine/admin/roles.ts'
import { useWalletgate } from '../../../src/ui/context.tsx'
import { Waiting } from '../../../src/ui/parts.tsx'
import { Failure, LoadFailure } from '../../shared/parts.tsx'
import { formatTime } from '../../shared/session-row.tsx'
import { useAction } from '../../shared/use-action.ts'
import { type Loaded, useReply } from '../../shared/use-reply.ts'
import { countOf } from '../parts.tsx'

const COUNTS_PERIOD_MS = 3000

type Counts = Loaded<RolesOverview> & {
  isCounting: boolean
  /** Has everyone checked again. */
  recount(): Promise<void>
}

/** The members of each role, read again and again while they are being checked. */
export function useCounts(): Counts {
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

export function Members({
  name,
  counts,
}: {
  name: string
  counts: RolesOverview | undefined
}): ReactElement | undefined {
  const role = counts?.roles.find((each) => each.name === name)
  return (
    role && (
      <a className="members" href={`#/users?hasRole=${name}`}>
        {countOf(role.count, 'member')}
      </a>
    )
  )
}

export function LastCheck({ counts }: { counts: Counts }): ReactElement | undefined {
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
