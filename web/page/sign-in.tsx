import { type ReactElement, type ReactNode, useState } from 'react'
import { useWalletgate } from '../../src/react/index.ts'
import { describeProgress } from '../../src/react/labels.ts'
import type { PageConfig } from '../../src/server/page.ts'
import { Manual } from './manual.tsx'
import { Alert, Heading, Icon } from './parts.tsx'
import { WalletList } from './wallet-list.tsx'

export function SignIn({ config }: { config: PageConfig }): ReactElement {
  const { wallets, error, signIn, cancel, refresh } = useWalletgate()
  const [isManual, setManual] = useState(false)
  function toggle(): void {
    cancel()
    setManual(!isManual)
  }
  function tryAgain(): void {
    cancel()
    void refresh()
  }
  const retry = error && /NETWORK|UNAVAILABLE/.test(error.code) && (
    <button type="button" onClick={tryAgain}>
      Try again
    </button>
  )

  return (
    <div className="card sign-in">
      <div className="intro">
        <Heading key={String(isManual)}>{isManual ? 'Sign in manually' : 'Sign in'}</Heading>
        <p className="muted">
          {config.returnTo
            ? `Prove that your wallet is yours to continue to ${new URL(config.returnTo).host}. `
            : 'Prove that your wallet is yours by signing a message. '}
          Signing costs nothing and sends no transaction.
        </p>
      </div>
      {error && <Alert action={retry}>{error.message}</Alert>}
      {isManual ? (
        <Manual defaultChainId={config.defaultChainId} />
      ) : wallets.length > 0 ? (
        <WalletList wallets={wallets} action="Sign in" onChoose={signIn} />
      ) : (
        <NoWallet />
      )}
      <Progress />
      <button type="button" className="link" onClick={toggle}>
        {isManual ? 'Use a browser wallet' : 'Use a hardware or command-line wallet'}
      </button>
    </div>
  )
}

function Progress(): ReactNode {
  const walletgate = useWalletgate()
  const progress = describeProgress(walletgate)
  return (
    <div className={progress ? 'progress' : 'hidden'}>
      {progress && <span className="spinner" />}
      <p role="status">{progress}</p>
      {progress && (
        <button type="button" onClick={walletgate.cancel}>
          Cancel
        </button>
      )}
    </div>
  )
}

function NoWallet(): ReactElement {
  return (
    <div className="empty">
      <Icon name="wallet" />
      <h2>No wallet was found in this browser</h2>
      <p className="muted">
        On a computer,{' '}
        <a href="https://ethereum.org/wallets/find-wallet/" target="_blank" rel="noreferrer">
          install a wallet
        </a>{' '}
        and reload. On a phone, open this page in your wallet app's browser.
      </p>
    </div>
  )
}
