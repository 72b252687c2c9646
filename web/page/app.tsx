import { type ReactElement, useEffect } from 'react'
import { useSession, useWalletgate } from '../../src/react/index.ts'
import { shortAddress } from '../../src/react/labels.ts'
import type { PageConfig } from '../../src/server/page.ts'
import { Account } from './account.tsx'
import { Identicon } from './identicon.tsx'
import { Alert, CopyButton } from './parts.tsx'
import { useReturn } from './return-to.ts'
import { SignIn } from './sign-in.tsx'

export function App({ config }: { config: PageConfig }): ReactElement {
  const { status, signOut, refresh } = useWalletgate()
  const identity = useSession()
  const isLeaving = useReturn(config.returnTo, identity)
  const title = identity ? 'Your account' : 'Sign in'
  useEffect(() => {
    document.title = title
  }, [title])
  // The server looks a name up behind its reply.
  const mayGetName = config.ensEnabled && identity?.user.ensName === null
  useEffect(() => {
    const timers = mayGetName ? [1000, 5000].map((delay) => setTimeout(refresh, delay)) : []
    return () => timers.forEach(clearTimeout)
  }, [mayGetName, refresh])

  return (
    <>
      <header>
        <span className="brand">
          <img src={`${config.pathPrefix}/assets/icon.svg`} alt="" width={28} height={28} />
          <span>{location.host}</span>
        </span>
        {identity && (
          <div className="whoami">
            <span className="chip">
              <Identicon address={identity.session.address} />
              <span className="mono" title={identity.session.address}>
                {shortAddress(identity.session.address)}
              </span>
              <CopyButton text={identity.session.address} label="Copy address" isIcon />
            </span>
            <button type="button" onClick={signOut}>
              Sign out
            </button>
          </div>
        )}
      </header>
      <main className={identity && !isLeaving ? 'wide' : 'narrow'}>
        {config.returnTo === false && (
          <Alert>
            The link that you followed leads to a site that is not allowed here, so you will stay on this page.
          </Alert>
        )}
        {status === 'loading' || isLeaving ? (
          <div className="waiting" role="status">
            <span className="spinner" />
            <h1>{isLeaving ? 'Signed in. Taking you back…' : 'Loading…'}</h1>
          </div>
        ) : identity ? (
          <Account key={identity.session.id} identity={identity} returnTo={config.returnTo} />
        ) : (
          <SignIn config={config} />
        )}
      </main>
    </>
  )
}
