// A hand-off, as the browser that asked sees it.
import { type FormEvent, type ReactElement, type ReactNode, useEffect, useState } from 'react'
import type { Handoff } from '../client/types.ts'
import { useLabels, useWalletgate } from './context.tsx'
import { isPhone, walletAppLinks } from './handoff-link.ts'
import { LastError } from './outcomes.tsx'
import { Alert, CopyButton, Mark, View, Waiting } from './parts.tsx'
import { useModule } from './use-module.ts'

const loadEncoder = (): Promise<typeof import('uqr')> => import('uqr')

interface Props {
  handoff: Handoff
  isRestarting: boolean
  onRestart(): void
  onCode(code: string): void
}

export function HandoffView({ handoff, isRestarting, onRestart, onCode }: Props): ReactElement {
  const { cancel } = useWalletgate()
  const labels = useLabels()
  const back = (
    <button type="button" className="link" onClick={cancel}>
      {labels.back}
    </button>
  )
  if (handoff.status === 'ended') {
    return (
      <View title={labels.handoffEnded} hint={labels.handoffEndedHint} mark={<Mark icon="alert" />}>
        <LastError />
        <button type="button" className="primary" aria-busy={isRestarting} onClick={onRestart}>
          {isRestarting && <span className="spinner" />}
          <span>{labels.startAgain}</span>
        </button>
        {back}
      </View>
    )
  }
  if (handoff.status === 'approved') {
    return (
      <View title={labels.codeTitle} hint={labels.codeHint} mark={<Mark icon="phone" />}>
        <LastError />
        <CodeForm onCode={onCode} />
        {back}
      </View>
    )
  }
  const footer = (
    <>
      <Waiting>{labels.waitingForWallet}</Waiting>
      {back}
    </>
  )
  return <OpenInWallet url={handoff.url}>{footer}</OpenInWallet>
}

/** Gets `url` into a wallet's browser: by a QR code from a computer, and by a link on a phone. */
export function OpenInWallet({
  url,
  hint,
  children,
}: {
  url: string
  hint?: string
  children?: ReactNode
}): ReactElement {
  const labels = useLabels()
  const hasApps = isPhone()
  return (
    <View
      title={hasApps ? labels.appsTitle : labels.scanTitle}
      hint={hint ?? (hasApps ? labels.appsHint : labels.scanHint)}
    >
      {hasApps ? <WalletApps url={url} /> : <QrCode text={url} />}
      <CopyButton text={url} label={labels.copyLink} />
      {children}
    </View>
  )
}

// These must be real links that get a real tap, or a phone opens the vendor's site in place of the app.
function WalletApps({ url }: { url: string }): ReactElement {
  const { request } = useWalletgate()
  const [hasSolana, setHasSolana] = useState(false)
  useEffect(() => {
    request<{ families: string[] }>('GET', '/families').then(
      ({ families }) => setHasSolana(families.includes('solana')),
      () => {},
    )
  }, [request])
  return (
    <>
      <ul className={hasSolana ? 'apps many' : 'apps'}>
        {walletAppLinks(url, hasSolana).map(({ name, color, href }) => (
          <li key={name}>
            <a href={href} target="_blank" rel="noreferrer" translate="no">
              <span className="mark" style={{ background: color }} aria-hidden="true">
                {name[0]}
              </span>
              {name}
            </a>
          </li>
        ))}
      </ul>
      <p className="muted centred">{useLabels().otherApp}</p>
    </>
  )
}

function QrCode({ text }: { text: string }): ReactElement {
  const labels = useLabels()
  const { module: encoder, hasFailed } = useModule(loadEncoder)
  if (hasFailed) return <Alert>{labels.qrFailed}</Alert>
  const rows = encoder?.encode(text, { ecc: 'M', border: 4 }).data ?? []
  const path = rows.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : ''))).join('')
  return (
    <svg className="qr" viewBox={`0 0 ${rows.length || 1} ${rows.length || 1}`} role="img" aria-label={labels.qrCode}>
      {path && <path d={path} shapeRendering="crispEdges" />}
    </svg>
  )
}

function CodeForm({ onCode }: Pick<Props, 'onCode'>): ReactElement {
  const labels = useLabels()
  const isChecking = useWalletgate().status === 'verifying'
  function submit(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault()
    if (!isChecking) onCode(String(new FormData(event.currentTarget).get('code')))
  }
  // The pattern keeps a slip of the finger from costing one of the three tries.
  return (
    <form onSubmit={submit}>
      <input
        className="code"
        name="code"
        aria-label={labels.code}
        inputMode="numeric"
        autoComplete="one-time-code"
        pattern="\s*(\d\s*){6}"
        placeholder="······"
        required
        data-autofocus
      />
      <button type="submit" className="primary" aria-busy={isChecking}>
        {isChecking && <span className="spinner" />}
        <span>{labels.signIn}</span>
      </button>
    </form>
  )
}
