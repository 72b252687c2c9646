import { type ReactElement, useState } from 'react'
import { useSession, useWalletgate } from '../../src/ui/context.tsx'
import { Alert } from '../../src/ui/parts.tsx'
import { SignInCard } from '../shared/sign-in.tsx'
import { config, Loading, mount, Step } from '../shared/site.tsx'
import { Member } from './member.tsx'
import { Move } from './move.tsx'

const { refusal } = config as typeof config & { refusal?: string }

const askedMove = /^\?move=(\w+)$/.exec(location.search)?.[1]

// A refusal is shown at the callback's URL, which must not be what a reload asks for.
history.replaceState(null, '', `${config.pathPrefix}/discord`)

function App(): ReactElement {
  const { status } = useWalletgate()
  const identity = useSession()
  const [moveId, setMoveId] = useState(askedMove)
  if (status === 'loading') return <Loading />
  return (
    <Step notice={refusal && <Alert>{refusal}</Alert>}>
      {identity && moveId ? (
        <Move id={moveId} onDone={() => setMoveId(undefined)} />
      ) : identity ? (
        <Member key={identity.session.id} identity={identity} />
      ) : (
        <SignInCard purpose="get your roles in Discord" />
      )}
    </Step>
  )
}

mount(<App />)
