import { type ReactElement, useState } from 'react'
import { useWalletgate } from '../../src/ui/context.tsx'
import { LABELS } from '../../src/ui/labels.ts'
import { Alert } from '../../src/ui/parts.tsx'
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
  const { module: manual, hasFailed } = useModule(loadManual, isManual)
  function toggle(): void {
    cancel()
    setManual(!isManual)
  }

  if (isManual && manual) return <manual.Manual onBack={toggle} />
  const reload = (
    <button type="button" onClick={() => location.reload()}>
      {LABELS.tryAgain}
    </button>
  )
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
      {isManual && hasFailed ? (
        <Alert action={reload}>{LABELS.loadFailed}</Alert>
      ) : (
        <button type="button" className="link" aria-busy={isManual} onClick={() => isManual || toggle()}>
          {isManual && <span className="spinner" />}
          Use a hardware or command-line wallet
        </button>
      )}
    </SignIn>
  )
}
