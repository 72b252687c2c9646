import { type ReactElement, useEffect } from 'react'
import { Approval } from '../../src/ui/approval.tsx'
import { useSession, useWalletgate } from '../../src/ui/context.tsx'
import { readHandoffId } from '../../src/ui/handoff-link.ts'
import { Alert } from '../../src/ui/parts.tsx'
import { useModule } from '../../src/ui/use-module.ts'
import { SignInCard } from '../shared/sign-in.tsx'
import { config, Header, Loading, ReloadButton, Step, setTitle, Unloaded } from '../shared/site.tsx'
import { useReturn } from './return-to.ts'

const loadAccount = (): Promise<typeof import('./account.tsx')> => import('./account.tsx')

export function App(): ReactElement {
  const { status } = useWalletgate()
  const identity = useSession()
  const handoffId = readHandoffId()
  const isLeaving = useReturn(!handoffId && config.returnTo, identity)
  const { module: account, hasFailed } = useModule(loadAccount, identity !== null && !isLeaving)
  const title = identity && !handoffId ? 'Your account' : 'Sign in'
  useEffect(() => setTitle(title), [title])
  const notice = config.returnTo === false && (
    <Alert>The link that you followed leads to a site that is not allowed here, so you will stay on this page.</Alert>
  )

  if (handoffId)
    return (
      <Step>
        <Approval id={handoffId} />
      </Step>
    )
  if (isLeaving) return <Loading>Signed in. Taking you back…</Loading>
  if (status === 'loading') return <Loading />
  if (!identity)
    return (
      <Step notice={notice}>
        <SignInCard purpose={config.returnTo ? `continue to ${new URL(config.returnTo).host}` : undefined} />
      </Step>
    )
  // A browser remembers an import that has failed, so only a reload fetches it again.
  if (hasFailed)
    return (
      <Unloaded hint="Your connection may be slow or down.">
        <ReloadButton />
      </Unloaded>
    )
  if (!account) return <Loading />
  return (
    <>
      <Header identity={identity} />
      <main className="wide">
        {notice}
        <account.Account key={identity.user.id} identity={identity} />
      </main>
    </>
  )
}
