import { type ReactElement, useEffect } from 'react'
import type { Identity, ListedSession } from '../../src/identity.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Heading } from '../../src/ui/parts.tsx'
import { config } from '../shared/site.tsx'
import { useAdminAccess } from '../shared/use-admin-access.ts'
import { useReply } from '../shared/use-reply.ts'
import { Apps } from './apps.tsx'
import { Discord } from './discord.tsx'
import { Linked } from './linked.tsx'
import { OwnData } from './own-data.tsx'
import { Profile } from './profile.tsx'
import { Sessions } from './sessions.tsx'
import { Tokens } from './tokens.tsx'

export function Account({ identity }: { identity: Identity }): ReactElement {
  const { returnTo } = config
  const { refresh } = useWalletgate()
  // A fresh sign-in is a new row.
  const listing = useReply<{ sessions: ListedSession[] }>('/sessions?live=true', Date.parse(identity.session.createdAt))
  const isAdmin = useAdminAccess().reply?.refusal === null
  // The server looks a name up behind its reply.
  const mayGetName = config.ensEnabled && identity.user.ensName === null
  useEffect(() => {
    const timers = mayGetName ? [1000, 5000].map((delay) => setTimeout(refresh, delay)) : []
    return () => timers.forEach(clearTimeout)
  }, [mayGetName, refresh])
  const name = identity.user.name ?? identity.user.ensName
  const isDirect = !identity.session.isHandedOff

  return (
    <>
      <div className="title">
        <Heading>{name ? <bdi translate="no">{name}</bdi> : 'Your account'}</Heading>
        {returnTo && <a href={returnTo}>{`Continue to ${new URL(returnTo).host}`}</a>}
        {isAdmin && <a href={`${config.pathPrefix}/admin`}>Admin console</a>}
      </div>
      {!isDirect && (
        <p className="note">
          You signed in from another device. To link wallets or create tokens, sign in where your wallet is.
        </p>
      )}
      <Profile identity={identity} />
      {isDirect && identity.session.method === 'key' && <Linked identity={identity} reloadSessions={listing.reload} />}
      <Sessions currentId={identity.session.id} listing={listing} />
      <Apps />
      {config.hasDiscord && <Discord mayDisconnect={isDirect} />}
      <Tokens session={identity.session} listing={listing} />
      <OwnData identity={identity} mayDelete={config.userDeletionEnabled && isDirect} />
    </>
  )
}
