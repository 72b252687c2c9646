import { useCallback, useEffect, useRef, useState } from 'react'
import type { ClientError } from '../../src/client/index.ts'
import { useWalletgate } from '../../src/ui/context.tsx'

export interface Loaded<Reply> {
  /** The last reply stays while the next is on its way, so that nothing flickers. */
  reply: Reply | undefined
  error: ClientError | null
  reload(): Promise<void>
}

/** Asks again whenever `version` changes. */
export function useReply<Reply>(path: string, version = 0): Loaded<Reply> {
  const { request } = useWalletgate()
  const [state, setState] = useState<Omit<Loaded<Reply>, 'reload'>>({ reply: undefined, error: null })
  const latest = useRef(0)
  const reload = useCallback(async () => {
    const own = ++latest.current
    const next = await request<Reply>('GET', path).then(
      (reply) => ({ reply, error: null }),
      (error: ClientError) => ({ reply: undefined, error }),
    )
    if (own === latest.current) setState(next)
  }, [request, path])
  useEffect(() => void reload(), [reload, version])
  return { ...state, reload }
}
