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
  const [code, setCode] = useState<string | null>(null)
  const outcome = useOutcome((wallet, choose) =>
    approveHandoff(id, wallet, choose).then((given) => given && setCode(given)),
  )
  useEffect(() => {
    if (!asked) request<Asked>('GET', `/handoffs/${encodeURIComponent(id)}`).then(setAsked, setAsked)
  }, [request, id, asked])

  if (!asked)
    return (
      <View title={labels.approveTitle}>
        <Waiting>{labels.loading}</Waiting>
      </View>
    )
  if (asked instanceof Error && asked.status !== 401) {
    return (
      <View title={labels.approveTitle} hint={labels.error(asked)} mark={<Mark icon="alert" />}>
        <button type="button" onClick={() => setAsked(undefined)}>
          {labels.tryAgain}
        </button>
      </View>
    )
  }
  if (asked instanceof Error || asked.status !== 'waiting') {
    return <View title={labels.handoffEnded} hint={labels.handoffEndedHint} mark={<Mark icon="alert" />} />
  }
  if (code) {
    return (
      <View title={labels.yourCode} hint={labels.yourCodeHint(asked.device)} mark={<Mark icon="check" />}>
        <output className="code">{code}</output>
        <p className="note">{labels.codeWarning(location.host)}</p>
        <CopyButton text={code} label={labels.copyCode} />
      </View>
    )
  }
  // A phone's camera opens the link in its ordinary browser.
  if (wallets.length === 0 && !hasProvider) return <OpenInWallet url={location.href} />

  return (
    outcome.view ?? (
      <View title={labels.approveTitle} hint={labels.approveHint(location.host)}>
        <p className="device">{asked.device}</p>
        <p className="note">{labels.approveWarning}</p>
        <LastError />
        <WalletList describe={labels.approveWith} onChoose={outcome.start} />
      </View>
    )
  )
}
