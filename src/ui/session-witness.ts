import { useEffect } from 'react'
import { useWalletgate } from './context.tsx'

/**
 * What this page has seen, and has yet to report the end of. The client remembers why a session ended for longer, but
 * that must not bring up a notice on every page. Of several buttons, the first to take an entry reports it.
 */
export const witnessed = new Set<'session' | 'signOut'>()

/** It stands apart from the button, which an app may show only once the session has ended. */
export function SessionWitness(): null {
  const { session, isSigningOut } = useWalletgate()
  useEffect(() => {
    if (session) witnessed.add('session')
    if (isSigningOut) witnessed.add('signOut')
  }, [session, isSigningOut])
  return null
}
