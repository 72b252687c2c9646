import { redirect } from 'next/navigation'
import { getServerSession } from 'next-auth'
import type { ReactElement } from 'react'
import { authOptions } from '../../lib/auth'

export const dynamic = 'force-dynamic'

export default async function Protected(): Promise<ReactElement> {
  const session = await getServerSession(authOptions)
  if (!session) redirect('/sign-in')
  return (
    <>
      <h1>
        Welcome, <code>{session.account}</code>
      </h1>
      <p>The server checked your session before it sent this page.</p>
    </>
  )
}
