import { useEffect, useState } from 'react'
import type { ClientError } from '../../../src/client/index.ts'
import type { RolesOverview } from '../../../src/engine/admin/roles.ts'
import { useWalletgate } from '../../../src/ui/context.tsx'
import { useAction } from '../../shared/use-action.ts'
import { type Loaded, useReply } from '../../shared/use-reply.ts'

const POLL_MS = 1000
const STALL_MS = 60_000

/** What asked for a role sync. Its progress and result are shown there. */
export type Origin = 'banner' | 'list' | 'save'

/** `outdated` is a confirmation that was not sent, because other losses are held than the admin saw. */
type Step = { name: 'idle' | 'sending' | 'done' | 'outdated' } | { name: 'waiting'; before: RolesOverview | undefined }

export interface RoleSyncing {
  overview: Loaded<RolesOverview>
  origin: Origin | undefined
  step: Step['name'] | 'stalled'
  isBusy: boolean
  /** Why the last request failed. */
  error: ClientError | null
  start(origin: Origin): Promise<void>
  confirm(seen: RolesOverview['held']): Promise<void>
}

/** How roles stand, polled while a role sync runs. The reply can take seconds if a chain is down, so no page waits for it. */
export function useRoleSync(): RoleSyncing {
  const { request } = useWalletgate()
  const { error, run } = useAction()
  const overview = useReply<RolesOverview>('/admin/roles')
  const [origin, setOrigin] = useState<Origin>()
  const [step, setStep] = useState<Step>({ name: 'idle' })
  const { reply, reload } = overview
  if (step.name === 'waiting' && reply && hasSyncedSince(step.before, reply)) setStep({ name: 'done' })

  const isPolling = !overview.error && (step.name === 'waiting' || Boolean(reply?.runningSync))
  // Each poll follows the last reply, so that a slow server is never asked twice at once.
  useEffect(() => {
    if (!isPolling) return
    const timer = setTimeout(reload, POLL_MS)
    return () => clearTimeout(timer)
  }, [isPolling, reload, reply])
  const isStalled = useStall(isPolling && step.name === 'waiting', JSON.stringify(reply?.runningSync))

  function send(from: Origin, work: () => Promise<Step>): Promise<void> {
    return run(async () => {
      setOrigin(from)
      setStep({ name: 'sending' })
      try {
        setStep(await work())
      } catch (failure) {
        setStep({ name: 'idle' })
        throw failure
      }
    })
  }

  async function sync(before: RolesOverview | undefined, force: boolean): Promise<Step> {
    await request('POST', '/admin/roles/sync', { force })
    // A failed poll has stopped the polling.
    if (overview.error) reload()
    return { name: 'waiting', before }
  }

  // `force` confirms whatever is held when it arrives, and every role if none is.
  async function confirm(seen: RolesOverview['held']): Promise<Step> {
    const current = await request<RolesOverview>('GET', '/admin/roles')
    await reload()
    return JSON.stringify(current.held) === JSON.stringify(seen) ? sync(current, true) : { name: 'outdated' }
  }

  return {
    overview,
    origin,
    step: isStalled ? 'stalled' : step.name,
    isBusy: step.name === 'sending' || (step.name === 'waiting' && isPolling && !isStalled),
    error,
    start: (from) => send(from, () => sync(reply, false)),
    confirm: (seen) => send('banner', () => confirm(seen)),
  }
}

/** A retry keeps the start of its sync, so only the end tells them apart. One that was already running is not ours. */
function hasSyncedSince(before: RolesOverview | undefined, now: RolesOverview): boolean {
  if (now.runningSync || !now.lastSync) return false
  const { startedAt, finishedAt } = now.lastSync
  return finishedAt !== before?.lastSync?.finishedAt && startedAt !== before?.runningSync?.startedAt
}

/** Whether `progress` has stayed the same for a minute, as it does when the server that ran the sync has stopped. */
function useStall(isWatching: boolean, progress: string): boolean {
  const [isStalled, setStalled] = useState(false)
  useEffect(() => {
    if (!isWatching) return
    const timer = setTimeout(() => setStalled(true), STALL_MS)
    return () => {
      clearTimeout(timer)
      setStalled(false)
    }
  }, [isWatching, progress])
  return isStalled
}
