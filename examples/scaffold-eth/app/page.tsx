'use client'
import { ConnectButton } from '@rainbow-me/rainbowkit'
import type { ReactElement } from 'react'
import { CHAINS } from '../lib/chains'
import { useSiwe } from '../lib/use-siwe'

export default function Home(): ReactElement {
  const { session, error, signIn, signOut } = useSiwe()
  return (
    <>
      <h1>Sign-In with Ethereum</h1>
      <p>Supported chains: {CHAINS.map(({ name }) => name).join(', ')}.</p>
      <ConnectButton showBalance={false} />
      {session && (
        <p>
          {session.isLoggedIn ? <a href="/me">Signed in as {session.account}</a> : 'Signed out'}{' '}
          <button type="button" onClick={session.isLoggedIn ? signOut : signIn}>
            {session.isLoggedIn ? 'Sign out' : 'Sign in'}
          </button>
        </p>
      )}
      <p role="alert">{error?.message}</p>
    </>
  )
}
