import { useCallback, useEffect, useState } from 'react'
import type { ClientError } from '../../../src/client/index.ts'
import type { RolesOverview } from '../../../src/engine/admin/roles.ts'
import { useWalletgate } from '../../../src/ui/context.tsx'
import { announce } from '../../shared/notices.tsx'
import type { Loaded } from '../../shared/use-reply.ts'
import { describeResult } from './sync-status.tsx'

const POLL_MS = 1000
const STALL_MS = 60_000
const STALLED = 'The role sync has not moved for a minute. The server that ran it may have stopped.'
const OUTDATED = 'Nothing was confirmed, because what is held back has changed.'

/** Both actions last until the role sync has finished, and resolve to its result in words. */
export interface RoleSyncing {
  overview: Loaded<RolesOverview>
  start(): Promise<string>
  confirm(seen: RolesOverview['held']): Promise<string | undefined>
}

/** How roles stand, polled while a role sync runs. The reply can take seconds if a chain is down, so no page waits for it. */
export function useRoleSync(): RoleSyncing {
  const { request } = useWalletgate()
  const [reply, setReply] = useState<RolesOverview>()
  const [error, setError] = useState<ClientError | null>(null)
  const [isLoading, setLoading] = useState(true)
  const [followers, setFollowers] = useState(0)

  const load = useCallback(async () => {
    const current = await request<RolesOverview>('GET', '/admin/roles')
    setReply(current)
    setError(null)
    return current
  }, [request])
  const reload = useCallback(async () => {
    setLoading(true)
    await load().catch(setError)
    setLoading(false)
  }, [load])
  useEffect(() => void reload(), [reload])

  // For a role sync that this page did not start. Each poll follows the last reply, to spare a slow server.
  useEffect(() => {
    if (!reply?.runningSync || error || followers > 0) return
    const timer = setTimeout(reload, POLL_MS)
    return () => clearTimeout(timer)
  }, [reply, error, followers, reload])

  async function sync(before: RolesOverview, force: boolean): Promise<string> {
    await request('POST', '/admin/roles/sync', { force })
    setFollowers((count) => count + 1)
    return describeResult(await follow(before, load).finally(() => setFollowers((count) => count - 1)))
  }

  // `force` confirms whatever is held when it arrives, and every role if none is.
  async function confirm(seen: RolesOverview['held']): Promise<string | undefined> {
    const current = await load()
    if (JSON.stringify(current.held) === JSON.stringify(seen)) return sync(current, true)
    const next = current.held.length > 0 ? 'Read the new numbers.' : 'No loss is held back any more.'
    announce(`${OUTDATED} ${next}`, { isFailure: true })
    return undefined
  }

  return { overview: { reply, error, isLoading, reload }, start: async () => sync(await load(), false), confirm }
}

async function follow(before: RolesOverview, load: () => Promise<RolesOverview>): Promise<RolesOverview> {
  let last = { progress: '', movedAt: 0 }
  for (;;) {
    const now = await load()
    if (hasSyncedSince(before, now)) return now
    const progress = JSON.stringify(now.runningSync)
    if (progress !== last.progress) last = { progress, movedAt: Date.now() }
    if (Date.now() - last.movedAt > STALL_MS) throw new Error(STALLED)
    await new Promise((resolve) => setTimeout(resolve, POLL_MS))
  }
}

/** A retry keeps the start of its sync, so only the end tells them apart. One that was already running is not ours. */
function hasSyncedSince(before: RolesOverview, now: RolesOverview): boolean {
  if (now.runningSync || !now.lastSync) return false
  const { startedAt, finishedAt } = now.lastSync
  return finishedAt !== before.lastSync?.finishedAt && startedAt !== before.runningSync?.startedAt
}
