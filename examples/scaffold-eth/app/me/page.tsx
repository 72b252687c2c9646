import { headers } from 'next/headers'
import Link from 'next/link'
import { redirect } from 'next/navigation'
import type { ReactElement } from 'react'
import { readSession } from 'walletgate/next'
import { auth } from '../../lib/auth'

export default async function Me(): Promise<ReactElement> {
  const identity = await readSession(auth, await headers())
  if (!identity) redirect('/')
  return (
    <>
      <h1>
        The server knows you as <code>{identity.session.account}</code>
      </h1>
      <Link href="/">Back</Link>
    </>
  )
}
