import { type ReactElement, useCallback, useEffect, useState } from 'react'
import type { Identity, Session } from '../../src/identity.ts'
import { useWalletgate } from '../../src/react/index.ts'
import { Linked } from './linked.tsx'
import { Alert, Heading } from './parts.tsx'
import { Profile } from './profile.tsx'
import { Sessions } from './sessions.tsx'
import { Tokens } from './tokens.tsx'

export function Account({
  identity,
  returnTo,
}: {
  identity: Identity
  returnTo: string | false | undefined
}): ReactElement {
  const { request, error } = useWalletgate()
  const [sessions, setSessions] = useState<Session[]>()
  const [loadError, setLoadError] = useState<Error>()
  const reload = useCallback(async () => {
    setLoadError(undefined)
    await request<{ sessions: Session[] }>('GET', '/sessions?live=true').then(
      (reply) => setSessions(reply.sessions),
      setLoadError,
    )
  }, [request])
  useEffect(() => void reload(), [reload])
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
      <Profile identity={identity} />
      {identity.session.method === 'key' && <Linked identity={identity} reload={reload} />}
      <Sessions
        current={identity.session}
        sessions={sessions?.filter((session) => !session.isUserCreated) ?? []}
        reload={reload}
      />
      <Tokens tokens={sessions?.filter((session) => session.isUserCreated) ?? []} reload={reload} />
    </>
  )
}
