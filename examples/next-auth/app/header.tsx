'use client'
import Link from 'next/link'
import { signOut, useSession } from 'next-auth/react'
import type { ReactElement } from 'react'
import { useDisconnect } from 'wagmi'

export function Header(): ReactElement {
  const { data: session, status } = useSession()
  const disconnect = useDisconnect()

  async function leave(): Promise<void> {
    await disconnect.mutateAsync({}).catch(console.error)
    await signOut({ redirect: false })
    location.assign('/')
  }

  return (
    <header>
      <nav>
        <Link href="/">Home</Link>
        <Link href="/protected">Protected</Link>
        {/* While the session loads, neither is shown. */}
        {status === 'unauthenticated' && (
          <Link href="/sign-in" className="end">
            Sign in
          </Link>
        )}
        {status === 'authenticated' && (
          <button type="button" className="quiet end" onClick={leave}>
            Sign out
          </button>
        )}
      </nav>
      {session && <code>{session.address}</code>}
    </header>
  )
}
