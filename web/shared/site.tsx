// What every page has: its start, and its frame.
import { type ReactElement, type ReactNode, useEffect, useState } from 'react'
import { createRoot } from 'react-dom/client'
import type { Identity } from '../../src/identity.ts'
import { shortAddress } from '../../src/message/address.ts'
import type { SignInConfig, SiteConfig } from '../../src/page-data.ts'
import { ClientProvider, useWalletgate } from '../../src/ui/context.tsx'
import { Identicon } from '../../src/ui/identicon.tsx'
import { LABELS } from '../../src/ui/labels.ts'
import { CopyButton, Mark, View, Waiting } from '../../src/ui/parts.tsx'
import { followTranslation } from '../../src/ui/translation.ts'
import { announce, Notices } from './notices.tsx'
import './layout.css'
import './site.css'

const root = document.getElementById('root') as HTMLElement

export const config: SiteConfig & SignInConfig = JSON.parse(decodeURIComponent(root.dataset.config ?? ''))

export function mount(page: ReactNode): void {
  if (config.color) {
    document.body.style.setProperty('--walletgate-background', config.color.background)
    document.body.style.setProperty('--walletgate-color', config.color.text)
  }
  followTranslation()
  createRoot(root).render(
    // A wallet that locks itself looks like one that has left, and apps behind a proxy rely on this session.
    <ClientProvider
      baseUrl={`${config.pathPrefix}/auth`}
      statement={config.statement}
      expiresIn={config.expiresIn}
      signOutOnDisconnect={false}
    >
      {page}
      <Notices />
    </ClientProvider>,
  )
}

export function setTitle(title: string): void {
  document.title = config.name ? `${title} · ${config.name}` : title
}

export function Header({ identity: { session } }: { identity: Identity }): ReactElement {
  return (
    <header>
      <span className="brand">
        <img src={config.logoUrl} alt="" width={28} height={28} />
        <span dir="auto" translate="no">
          {config.name ?? location.host}
        </span>
      </span>
      <div className="whoami">
        <span className="chip">
          <Identicon address={session.address} />
          <span className="mono" title={session.address} translate="no">
            {shortAddress(session.address)}
          </span>
          <CopyButton text={session.address} label="Copy address" isIcon />
        </span>
        <SignOut />
      </div>
    </header>
  )
}

interface SignOutProps {
  children?: string
  className?: string
}

/** If the server cannot end the session, the user is told that they are still signed in. */
export function SignOut({ children = LABELS.signOut, className }: SignOutProps): ReactElement {
  const { signOut, isSigningOut = false, error } = useWalletgate()
  const [isPressed, setPressed] = useState(false)
  useEffect(() => {
    if (!isPressed || isSigningOut) return
    setPressed(false)
    if (error) announce(`${LABELS.stillSignedIn} ${LABELS.error(error)}`, { isFailure: true })
  }, [isPressed, isSigningOut, error])

  function press(): void {
    void signOut()
    setPressed(true)
  }

  return (
    <button type="button" className={className} aria-busy={isSigningOut} onClick={press}>
      {isSigningOut && <span className="spinner" />}
      <span>{children}</span>
    </button>
  )
}

/** One card in the middle of the page, for a step of signing in. */
export function Step({ notice, children }: { notice?: ReactNode; children: ReactNode }): ReactElement {
  const links = Object.entries({ Terms: config.termsUrl, Privacy: config.privacyUrl }).filter(([, url]) => url)
  return (
    <main className="narrow">
      {notice}
      <div className="card step">{children}</div>
      <p className="muted footer">
        <span translate="no">{location.host}</span>
        {links.map(([name, url]) => (
          <a key={name} href={url} target="_blank" rel="noreferrer">
            {name}
          </a>
        ))}
      </p>
    </main>
  )
}

export function Logo(): ReactElement {
  return <img className="mark" src={config.logoUrl} alt="" />
}

export function Loading({ children = 'Loading…' }: { children?: string }): ReactElement {
  return (
    <main className="narrow">
      <h1 className="hidden">{children}</h1>
      <Waiting>{children}</Waiting>
    </main>
  )
}

/** Stands for a page that could not be had. `children` are the way on. */
export function Unloaded({ hint, children }: { hint?: string; children: ReactNode }): ReactElement {
  return (
    <Step>
      <View title="This page has not loaded" hint={hint} mark={<Mark icon="alert" />}>
        {children}
      </View>
    </Step>
  )
}

export function ReloadButton(): ReactElement {
  const [isBusy, setBusy] = useState(false)
  function reload(): void {
    setBusy(true)
    location.reload()
  }
  return (
    <button type="button" aria-busy={isBusy} onClick={reload}>
      {isBusy && <span className="spinner" />}
      <span>{LABELS.tryAgain}</span>
    </button>
  )
}
