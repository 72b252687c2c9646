import { useEffect, useMemo } from 'react'
import type { Identity } from '../../src/identity.ts'

const KEY = 'walletgate returned'
const LOOP_MS = 5000

/** Sends a signed-in user back, and says whether it is doing so. A site that bounces them straight here gets one try. */
export function useReturn(returnTo: string | false | undefined, identity: Identity | null): boolean {
  const sessionId = identity?.session.id
  const isLeaving = useMemo(() => Boolean(returnTo && sessionId && !hasJustReturned(sessionId)), [returnTo, sessionId])
  useEffect(() => {
    if (!isLeaving || !returnTo) return
    try {
      sessionStorage.setItem(KEY, `${sessionId} ${Date.now()}`)
    } catch {}
    location.replace(returnTo)
  }, [isLeaving, returnTo, sessionId])
  return isLeaving
}

function hasJustReturned(sessionId: string): boolean {
  try {
    const [id, time] = sessionStorage.getItem(KEY)?.split(' ') ?? []
    return id === sessionId && Date.now() - Number(time) < LOOP_MS
  } catch {
    return false
  }
}
