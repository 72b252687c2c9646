import { useCallback, useEffect, useState } from 'react'
import type { AdminAccess } from '../../src/page-data.ts'
import { fetchJson } from './fetch-json.ts'
import { config } from './site.tsx'
import { useAction } from './use-action.ts'
import type { Loaded } from './use-reply.ts'

export function useAdminAccess(): Loaded<AdminAccess> {
  const [reply, setReply] = useState<AdminAccess>()
  const { isBusy, error, run } = useAction()
  const reload = useCallback(
    () => run(async () => setReply(await fetchJson<AdminAccess>(`${config.pathPrefix}/admin-access`))),
    [run],
  )
  useEffect(() => void reload(), [reload])
  return { reply, error, isLoading: isBusy, reload }
}
