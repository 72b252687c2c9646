// What stands in for the wallet list while a wallet is asked, and after a refusal.
import { type ReactElement, type ReactNode, useEffect, useRef, useState } from 'react'
import { isRefusal } from '../client/errors.ts'
import { isBusy } from '../client/state.ts'
import type { AccountChooser, ClientError, Wallet } from '../client/types.ts'
import { nameChain } from '../message/chain-names.ts'
import { useAccountChoice } from './account-list.tsx'
import { useLabels, useWalletgate } from './context.tsx'
import { Alert, Mark, useAside, View } from './parts.tsx'
import { WalletIcon } from './wallet-list.tsx'

interface Outcome {
  /** The view for the client's state, if that is under way or refused. */
  view: ReactElement | undefined
  start(wallet: Wallet | undefined): void
  /** Starts again with the same wallet, once one has been chosen. */
  retry: (() => void) | undefined
}

export function useOutcome(ask: (wallet: Wallet | undefined, choose: AccountChooser) => unknown): Outcome {
  const { status, isAwaitingApproval, error, handoff, hasProvider, cancel } = useWalletgate()
  const labels = useLabels()
  const [wallet, setWallet] = useState<Wallet>()
  const accounts = useAccountChoice()
  const cancelButton = (
    <button type="button" onClick={cancel}>
      {labels.cancel}
    </button>
  )
  const isChoosing = status === 'connecting' && accounts.list !== undefined
  const switching = useChainSwitch(wallet, () => start(wallet))
  // A hand-off's code is checked in its own form, which keeps what was typed.
  const isCheckingCode = status === 'verifying' && handoff?.status === 'approved'
  const step = switching.isBusy ? 'signing' : isBusy(status) && !isCheckingCode && status
  useAside(Boolean(step) && !isChoosing)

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
  } else if (step) {
    const mark = (
      <span className="busy">
        <WalletIcon wallet={wallet} />
      </span>
    )
    view = (
      <View
        title={labels[isAwaitingApproval ? 'awaitingApproval' : step]}
        hint={step !== 'verifying' && labels.progressHint}
        mark={mark}
      >
        {cancelButton}
      </View>
    )
  } else if (error && isRefusal(error)) {
    view = <Refusal error={error} />
  } else if (error?.chains) {
    view = (
      <View title={labels.wrongChain} hint={labels.error(error)} mark={<WalletIcon wallet={wallet} />}>
        {switching.failure && <Alert>{labels.error(switching.failure)}</Alert>}
        <div className="stack">
          {error.chains.map((id, at) => (
            <button key={id} type="button" className={at ? undefined : 'primary'} onClick={() => switching.start(id)}>
              {labels.switchTo(nameChain(id))}
            </button>
          ))}
          {cancelButton}
        </div>
      </View>
    )
  }
  return { view, start, retry: wallet || hasProvider ? () => start(wallet) : undefined }
}

interface ChainSwitch {
  isBusy: boolean
  failure: ClientError | undefined
  start(chainId: number): void
}

/** A switch belongs to the error that called for it, so Cancel, which clears that, drops it too. */
function useChainSwitch(wallet: Wallet | undefined, onSwitched: () => void): ChainSwitch {
  const { error, switchChain } = useWalletgate()
  const [last, setLast] = useState<{ about: ClientError | null; failure?: ClientError }>()
  const shown = useRef(error)
  useEffect(() => {
    shown.current = error
    return () => {
      shown.current = null
    }
  }, [error])
  const current = last?.about === error ? last : undefined
  return {
    isBusy: current !== undefined && !current.failure,
    failure: current?.failure,
    start(chainId) {
      setLast({ about: error })
      switchChain(chainId, wallet).then(
        () => shown.current === error && onSwitched(),
        (failure) => shown.current === error && setLast({ about: error, failure }),
      )
    },
  }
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

/** The last error, if there is one. After an outage it offers `onRetry`, or else to ask again who is signed in. */
export function LastError({ onRetry }: { onRetry?: (() => void) | undefined }): ReactNode {
  const { error, handoff, refresh } = useWalletgate()
  const labels = useLabels()
  const [isAsking, setAsking] = useState(false)
  function askAgain(): void {
    setAsking(true)
    void refresh().then(() => setAsking(false))
  }
  const retry = !handoff && /NETWORK|UNAVAILABLE/.test(error?.code ?? '') && (
    <button type="button" aria-busy={isAsking} onClick={onRetry ?? askAgain}>
      {isAsking && <span className="spinner" />}
      <span>{labels.tryAgain}</span>
    </button>
  )
  return error && <Alert action={retry}>{labels.error(error)}</Alert>
}
