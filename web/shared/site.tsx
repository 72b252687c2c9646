// What every page has: its start, and its frame.
import type { ReactElement, ReactNode } from 'react'
import { createRoot } from 'react-dom/client'
import type { Identity } from '../../src/identity.ts'
import { shortAddress } from '../../src/message/address.ts'
import type { SignInConfig, SiteConfig } from '../../src/page-data.ts'
import { ClientProvider, useWalletgate } from '../../src/ui/context.tsx'
import { Identicon } from '../../src/ui/identicon.tsx'
import { CopyButton, Waiting } from '../../src/ui/parts.tsx'
import { followTranslation } from '../../src/ui/translation.ts'
import { Notices } from './notices.tsx'
import './layout.css'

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
  const { signOut } = useWalletgate()
  return (
    <header>
      <span className="brand">
        <img src={config.logoUrl} alt="" width={28} height={28} />
        <span dir="auto">{config.name ?? location.host}</span>
      </span>
      <div className="whoami">
        <span className="chip">
          <Identicon address={session.address} />
          <span className="mono" title={session.address}>
            {shortAddress(session.address)}
          </span>
          <CopyButton text={session.address} label="Copy address" isIcon />
        </span>
        <button type="button" onClick={signOut}>
          Sign out
        </button>
      </div>
    </header>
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
        <span>{location.host}</span>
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
