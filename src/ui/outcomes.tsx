// What stands in for the wallet list while a wallet is asked, and after a refusal.
import type { ReactElement, ReactNode } from 'react'
import type { ClientError, Wallet } from '../client/types.ts'
import { ask } from '../client/wallets.ts'
import { useLabels, useWalletgate } from './context.tsx'
import { Alert, Mark, View } from './parts.tsx'
import { WalletIcon } from './wallet-list.tsx'

/** The view for the client's state, if that is under way or refused. */
export function useOutcome(wallet: Wallet | undefined): ReactElement | undefined {
  const { status, isAwaitingApproval, error, cancel } = useWalletgate()
  const labels = useLabels()
  if (status === 'connecting' || status === 'signing' || status === 'verifying') {
    const mark = (
      <span className="busy">
        <WalletIcon wallet={wallet} />
      </span>
    )
    return (
      <View
        title={labels[isAwaitingApproval ? 'awaitingApproval' : status]}
        hint={status !== 'verifying' && labels.progressHint}
        mark={mark}
      >
        <button type="button" onClick={cancel}>
          {labels.cancel}
        </button>
      </View>
    )
  }
  return error && /^(?:ACCESS_DENIED|SIGNUP_DISABLED|USER_DISABLED)$/.test(error.code) ? (
    <Refusal error={error} wallet={wallet} />
  ) : undefined
}

function Refusal({ error, wallet }: { error: ClientError; wallet: Wallet | undefined }): ReactElement {
  const { cancel } = useWalletgate()
  const labels = useLabels()
  function tryAnother(): void {
    // Otherwise the wallet would offer the same account again, without asking.
    if (wallet) ask(wallet.provider, 'wallet_revokePermissions', [{ eth_accounts: {} }]).catch(() => {})
    cancel()
  }
  return (
    <View title={labels.refused} mark={<Mark icon="lock" />} hint={<span role="alert">{labels.error(error)}</span>}>
      <div className="stack">
        <RefusalLinks links={error.links} />
        <button type="button" onClick={tryAnother}>
          {labels.anotherWallet}
        </button>
      </div>
    </View>
  )
}

export function RefusalLinks({ links }: Pick<ClientError, 'links'>): ReactNode {
  const labels = useLabels()
  return links?.map(({ label, url }) => (
    <a key={label + url} className="button primary" href={url} target="_blank" rel="noreferrer">
      {labels.getIt(label)}
    </a>
  ))
}

/** The last error, if there is one. After an outage it offers to look again. */
export function LastError(): ReactNode {
  const { error, handoff, cancel, refresh } = useWalletgate()
  const labels = useLabels()
  function tryAgain(): void {
    cancel()
    void refresh()
  }
  const retry = !handoff && /NETWORK|UNAVAILABLE/.test(error?.code ?? '') && (
    <button type="button" onClick={tryAgain}>
      {labels.tryAgain}
    </button>
  )
  return error && <Alert action={retry}>{labels.error(error)}</Alert>
}
