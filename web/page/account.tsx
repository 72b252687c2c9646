import { type ReactElement, useCallback, useEffect, useState } from 'react'
import type { Identity, ListedSession } from '../../src/identity.ts'
import { useWalletgate } from '../../src/react/context.tsx'
import { Alert, Heading } from '../../src/react/ui/parts.tsx'
import { config } from '../shared/site.tsx'
import { Linked } from './linked.tsx'
import { Profile } from './profile.tsx'
import { Sessions } from './sessions.tsx'
import { Tokens } from './tokens.tsx'

export function Account({ identity }: { identity: Identity }): ReactElement {
  const { returnTo } = config
  const { request, refresh, error } = useWalletgate()
  const [sessions, setSessions] = useState<ListedSession[]>()
  const [loadError, setLoadError] = useState<Error>()
  const reload = useCallback(async () => {
    setLoadError(undefined)
    await request<{ sessions: ListedSession[] }>('GET', '/sessions?live=true').then(
      (reply) => setSessions(reply.sessions),
      setLoadError,
    )
  }, [request])
  useEffect(() => void reload(), [reload])
  // The server looks a name up behind its reply.
  const mayGetName = config.ensEnabled && identity.user.ensName === null
  useEffect(() => {
    const timers = mayGetName ? [1000, 5000].map((delay) => setTimeout(refresh, delay)) : []
    return () => timers.forEach(clearTimeout)
  }, [mayGetName, refresh])
  const isDirect = !identity.session.isHandedOff
  const retry = (
    <button type="button" onClick={reload}>
      Try again
    </button>
  )

  return (
    <>
      <div className="title">
        <Heading>{identity.user.name ?? identity.user.ensName ?? 'Your account'}</Heading>
        {returnTo && <a href={returnTo}>Continue to {new URL(returnTo).host}</a>}
      </div>
      {error && <Alert>{error.message}</Alert>}
      {loadError && <Alert action={retry}>{loadError.message}</Alert>}
      {!isDirect && (
        <p className="note">
          You signed in from another device. To link wallets or create tokens, sign in where your wallet is.
        </p>
      )}
      <Profile identity={identity} />
      {isDirect && identity.session.method === 'key' && <Linked identity={identity} reload={reload} />}
      <Sessions
        currentId={identity.session.id}
        sessions={sessions?.filter((session) => !session.isUserCreated) ?? []}
        reload={reload}
      />
      <Tokens tokens={sessions?.filter((session) => session.isUserCreated) ?? []} reload={reload} />
    </>
  )
}
