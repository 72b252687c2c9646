'use client'
import { ConnectButton } from '@rainbow-me/rainbowkit'
import type { ReactElement } from 'react'
import { useAccount } from 'wagmi'
import { CHAINS } from '../lib/chains'
import { explain } from '../lib/explain'
import { useSiwe } from '../lib/use-siwe'

export default function Home(): ReactElement {
  const { session, isSigningIn, error, signIn, signOut } = useSiwe()
  const { isReconnecting } = useAccount()
  return (
    <>
      <h1>Sign-In with Ethereum</h1>
      <p>Supported chains: {CHAINS.map(({ name }) => name).join(', ')}.</p>
      <div className="wallet">{!isReconnecting && <ConnectButton showBalance={false} />}</div>
      {!session && <p>Loading…</p>}
      {session?.isLoggedIn === true && (
        <>
          <a href="/me">
            Signed in as <code>{session.account}</code>
          </a>
          <button type="button" className="quiet" onClick={signOut}>
            Sign out
          </button>
        </>
      )}
      {session?.isLoggedIn === false && (
        <>
          <p>Signed out</p>
          <button type="button" disabled={isSigningIn} onClick={signIn}>
            Sign in
          </button>
        </>
      )}
      <p role="alert">{error && explain(error)}</p>
    </>
  )
}
