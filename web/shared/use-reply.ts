import { useCallback, useEffect, useRef, useState } from 'react'
import type { ClientError } from '../../src/client/index.ts'
import { useWalletgate } from '../../src/ui/context.tsx'

export interface Loaded<Reply> {
  /** The last reply stays while the next is on its way, and also if asking the same again fails. */
  reply: Reply | undefined
  error: ClientError | null
  isLoading: boolean
  reload(): Promise<void>
}

/** Asks again whenever `version` changes. */
export function useReply<Reply>(path: string, version = 0): Loaded<Reply> {
  const { request } = useWalletgate()
  const [state, setState] = useState<{ path?: string; reply?: Reply | undefined; error?: ClientError }>({})
  const [isLoading, setLoading] = useState(true)
  const latest = useRef(0)
  const reload = useCallback(async () => {
    const own = ++latest.current
    setLoading(true)
    const [outcome] = await Promise.allSettled([request<Reply>('GET', path)])
    if (own !== latest.current) return
    if (outcome.status === 'fulfilled') setState({ path, reply: outcome.value })
    else setState((last) => ({ path, reply: last.path === path ? last.reply : undefined, error: outcome.reason }))
    setLoading(false)
  }, [request, path])
  useEffect(() => void reload(), [reload, version])
  return { reply: state.reply, error: state.error ?? null, isLoading, reload }
}
