// A hand-off, as the wallet's browser sees it.
import { type ReactElement, useEffect, useState } from 'react'
import type { ClientError } from '../client/types.ts'
import { useLabels, useWalletgate } from './context.tsx'
import { OpenInWallet } from './handoff.tsx'
import { LastError, useOutcome } from './outcomes.tsx'
import { CopyButton, Mark, View, Waiting } from './parts.tsx'
import { WalletList } from './wallet-list.tsx'

interface Asked {
  status: string
  device: string
}

export function Approval({ id }: { id: string }): ReactElement {
  const { wallets, hasProvider, request, approveHandoff } = useWalletgate()
  const labels = useLabels()
  const [asked, setAsked] = useState<Asked | ClientError>()
  const [code, setCode] = useState(() => readCode(id))
  const path = `/handoffs/${encodeURIComponent(id)}`
  const outcome = useOutcome(async (wallet, choose) => {
    const given = await approveHandoff(id, wallet, choose)
    if (given) {
      keepCode(id, given)
      setCode(given)
    } else {
      // It may have failed because it has ended, or been approved.
      request<Asked>('GET', path).then(setAsked, (error: ClientError) => error.status === 401 && setAsked(error))
    }
  })
  useEffect(() => {
    if (!asked) request<Asked>('GET', path).then(setAsked, setAsked)
  }, [request, path, asked])

  if (!asked)
    return (
      <View title={labels.approveTitle}>
        <Waiting>{labels.loading}</Waiting>
      </View>
    )
  if (asked instanceof Error && asked.status !== 401) {
    return (
      <View
        title={labels.approveTitle}
        hint={<span role="alert">{labels.error(asked)}</span>}
        mark={<Mark icon="alert" />}
      >
        <button type="button" onClick={() => setAsked(undefined)}>
          {labels.tryAgain}
        </button>
      </View>
    )
  }
  if (asked instanceof Error) {
    return (
      <View title={labels.handoffEnded} hint={labels.handoffEndedHint} mark={<Mark icon="alert" />}>
        <p className="muted centred">{labels.startAgainThere}</p>
      </View>
    )
  }
  if (code) {
    return (
      <View title={labels.yourCode} hint={labels.yourCodeHint(asked.device)} mark={<Mark icon="check" />}>
        <output className="code" translate="no">
          {code}
        </output>
        <p className="note">{labels.codeWarning(location.host)}</p>
        <CopyButton text={code} label={labels.copyCode} />
      </View>
    )
  }
  if (asked.status !== 'waiting')
    return <View title={labels.approved} hint={labels.approvedHint(asked.device)} mark={<Mark icon="check" />} />
  // A phone's camera opens the link in its ordinary browser.
  if (wallets.length === 0 && !hasProvider)
    return <OpenInWallet url={location.href} hint={labels.openToApprove(asked.device)} />

  return (
    outcome.view ?? (
      <View title={labels.approveTitle} hint={labels.approveHint(location.host)}>
        <p className="device" translate="no">
          {asked.device}
        </p>
        <p className="note">{labels.approveWarning}</p>
        <LastError onRetry={outcome.retry} />
        <WalletList describe={labels.approveWith} onChoose={outcome.start} />
      </View>
    )
  )
}

// A phone may reload the page while its user looks at the other screen, and the server gives a code only once.
function keepCode(id: string, code: string): void {
  try {
    sessionStorage.setItem(`walletgate code ${id}`, code)
  } catch {}
}

function readCode(id: string): string | null {
  try {
    return sessionStorage.getItem(`walletgate code ${id}`)
  } catch {
    return null
  }
}
