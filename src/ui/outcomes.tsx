// What stands in for the wallet list while a wallet is asked, and after a refusal.
import { type ReactElement, type ReactNode, useState } from 'react'
import { isRefusal } from '../client/errors.ts'
import { isBusy } from '../client/state.ts'
import type { AccountChooser, ClientError, Wallet } from '../client/types.ts'
import { useAccountChoice } from './account-list.tsx'
import { useLabels, useWalletgate } from './context.tsx'
import { Alert, Mark, useAside, View } from './parts.tsx'
import { WalletIcon } from './wallet-list.tsx'

interface Outcome {
  /** The view for the client's state, if that is under way or refused. */
  view: ReactElement | undefined
  start(wallet: Wallet | undefined): void
}

export function useOutcome(ask: (wallet: Wallet | undefined, choose: AccountChooser) => unknown): Outcome {
  const { status, isAwaitingApproval, error, cancel } = useWalletgate()
  const labels = useLabels()
  const [wallet, setWallet] = useState<Wallet>()
  const accounts = useAccountChoice()
  const cancelButton = (
    <button type="button" onClick={cancel}>
      {labels.cancel}
    </button>
  )
  const isChoosing = status === 'connecting' && accounts.list !== undefined
  useAside(isBusy(status) && !isChoosing)

  function start(chosen: Wallet | undefined): void {
    setWallet(chosen)
    accounts.reset()
    ask(chosen, accounts.choose)
  }

  let view: ReactElement | undefined
  if (isChoosing) {
    view = (
      <View title={labels.chooseAccount} hint={labels.chooseAccountHint} mark={<WalletIcon wallet={wallet} />}>
        {accounts.list}
        {cancelButton}
      </View>
    )
  } else if (isBusy(status)) {
    const mark = (
      <span className="busy">
        <WalletIcon wallet={wallet} />
      </span>
    )
    view = (
      <View
        title={labels[isAwaitingApproval ? 'awaitingApproval' : status]}
        hint={status !== 'verifying' && labels.progressHint}
        mark={mark}
      >
        {cancelButton}
      </View>
    )
  } else if (error && isRefusal(error)) {
    view = <Refusal error={error} />
  }
  return { view, start }
}

function Refusal({ error }: { error: ClientError }): ReactElement {
  const { cancel } = useWalletgate()
  const labels = useLabels()
  return (
    <View title={labels.refused} mark={<Mark icon="lock" />} hint={<span role="alert">{labels.error(error)}</span>}>
      <div className="stack">
        <RefusalLinks links={error.links} />
        <button type="button" onClick={cancel}>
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
