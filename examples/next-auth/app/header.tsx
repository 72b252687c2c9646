'use client'
import Link from 'next/link'
import { signOut, useSession } from 'next-auth/react'
import type { ReactElement } from 'react'
import { useDisconnect } from 'wagmi'

export function Header(): ReactElement {
  const { data: session } = useSession()
  const disconnect = useDisconnect()

  async function leave(): Promise<void> {
    await disconnect.mutateAsync({}).catch(console.error)
    await signOut({ redirect: false })
    location.assign('/')
  }

  return (
    <header style={{ display: 'flex', flexWrap: 'wrap', gap: '1rem' }}>
      <Link href="/">Home</Link>
      <Link href="/protected">Protected</Link>
      {session ? (
        <>
          <code>{session.address}</code>
          <button type="button" onClick={leave}>
            Sign out
          </button>
        </>
      ) : (
        <Link href="/sign-in">Sign in</Link>
      )}
    </header>
  )
}
