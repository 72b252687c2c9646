import type { ClientError } from '../../src/client/index.ts'
import { useWalletgate } from '../../src/ui/context.tsx'

const GONE = ['NOT_FOUND', 'SESSION_NOT_FOUND', 'SESSION_ALREADY_REVOKED']

/** Deletes a thing, and reads its list again. On a page that has been open for long, the thing may be gone already. */
export function useRemove(list: { reload(): Promise<void> }): (path: string) => Promise<void> {
  const { request } = useWalletgate()
  return async (path) => {
    await request('DELETE', path).catch((error: ClientError) => {
      if (!GONE.includes(error.code)) throw error
    })
    await list.reload()
  }
}
