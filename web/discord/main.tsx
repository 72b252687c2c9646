import type { ReactElement } from 'react'
import { useSession, useWalletgate } from '../../src/ui/context.tsx'
import { Alert } from '../../src/ui/parts.tsx'
import { SignInCard } from '../shared/sign-in.tsx'
import { config, Loading, mount, Step } from '../shared/site.tsx'
import { Member } from './member.tsx'

const { refusal } = config as typeof config & { refusal?: string }

// A refusal is shown at the callback's URL, which must not be what a reload asks for.
history.replaceState(null, '', `${config.pathPrefix}/discord`)

function App(): ReactElement {
  const { status } = useWalletgate()
  const identity = useSession()
  if (status === 'loading') return <Loading />
  return (
    <Step notice={refusal && <Alert>{refusal}</Alert>}>
      {identity ? (
        <Member key={identity.session.id} identity={identity} />
      ) : (
        <SignInCard purpose="get your roles in Discord" />
      )}
    </Step>
  )
}

mount(<App />)
