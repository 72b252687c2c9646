import { type ReactElement, useState } from 'react'
import { useWalletgate } from '../../src/ui/context.tsx'
import { SignIn } from '../../src/ui/sign-in.tsx'
import { useModule } from '../../src/ui/use-module.ts'
import { config, Logo } from './site.tsx'

const loadManual = (): Promise<typeof import('./manual.tsx')> => import('./manual.tsx')

/** `purpose` ends the sentence "Prove that your wallet is yours to …". */
export function SignInCard({
  purpose,
  offersHandoff = true,
}: {
  purpose?: string | undefined
  offersHandoff?: boolean
}): ReactElement {
  const { cancel } = useWalletgate()
  const [isManual, setManual] = useState(false)
  const { module: manual } = useModule(loadManual, isManual)
  function toggle(): void {
    cancel()
    setManual(!isManual)
  }

  if (isManual && manual) return <manual.Manual onBack={toggle} />
  return (
    <SignIn
      title={config.name && `Sign in to ${config.name}`}
      intro={
        purpose && `Prove that your wallet is yours to ${purpose}. Signing costs nothing and sends no transaction.`
      }
      mark={<Logo />}
      offersHandoff={offersHandoff && config.handoffEnabled}
      handoffUrl={`${location.origin}${config.pathPrefix}/`}
    >
      <button type="button" className="link" onClick={toggle}>
        Use a hardware or command-line wallet
      </button>
    </SignIn>
  )
}
