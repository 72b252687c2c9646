import { type ReactElement, useEffect } from 'react'
import type { Identity } from '../../src/identity.ts'
import { useSession, useWalletgate } from '../../src/ui/context.tsx'
import { Mark, View } from '../../src/ui/parts.tsx'
import { LoadFailure } from '../shared/actions.tsx'
import { SignInCard } from '../shared/sign-in.tsx'
import { config, Header, Loading, SignOut, Step, setTitle, Unloaded } from '../shared/site.tsx'
import { useAdminAccess } from '../shared/use-admin-access.ts'
import { Audit } from './audit.tsx'
import { Clients } from './clients.tsx'
import { Deliveries } from './deliveries.tsx'
import { Discord } from './discord.tsx'
import { Import } from './import.tsx'
import { Keys } from './keys.tsx'
import { Overview } from './overview.tsx'
import { linkTo, usePlace } from './place.ts'
import { Roles } from './roles/page.tsx'
import { UserDetail } from './user.tsx'
import { Users } from './users.tsx'

const TABS = [
  { path: '', name: 'Overview', Page: Overview },
  { path: 'roles', name: 'Roles', Page: Roles },
  { path: 'users', name: 'Users', Page: Users },
  { path: 'import', name: 'Import', Page: Import },
  { path: 'apps', name: 'Apps', Page: Clients },
  { path: 'discord', name: 'Discord', Page: Discord },
  { path: 'audit', name: 'Audit trail', Page: Audit },
  { path: 'webhooks', name: 'Webhooks', Page: Deliveries },
  { path: 'keys', name: 'Admin keys', Page: Keys },
] as const

export function App(): ReactElement {
  const { status } = useWalletgate()
  const identity = useSession()
  if (status === 'loading') return <Loading />
  if (identity) return <Gate key={identity.session.id} identity={identity} />
  return (
    <Step>
      <SignInCard purpose="open the admin console" offersHandoff={false} />
    </Step>
  )
}

function Gate({ identity }: { identity: Identity }): ReactElement {
  const asked = useAdminAccess()
  const access = asked.reply
  if (asked.error)
    return (
      <Unloaded>
        <LoadFailure of={asked} />
      </Unloaded>
    )
  if (!access) return <Loading />
  if (access.refusal === null) return <Console identity={identity} />
  return (
    <Step>
      <View title="This is for admins" hint={<span role="alert">{access.refusal}</span>} mark={<Mark icon="lock" />}>
        <div className="stack">
          <a className="button" href={`${config.pathPrefix}/`}>
            Go to your account
          </a>
          <SignOut />
        </div>
      </View>
    </Step>
  )
}

function Console({ identity }: { identity: Identity }): ReactElement {
  const [, section, user] = /^(\w+)(?:\/([\w:-]+)$)?/.exec(usePlace().path) ?? []
  const current = TABS.find(({ path }) => path === section) ?? TABS[0]
  useEffect(() => setTitle(`${current.name} · Admin`), [current])

  return (
    <div className="console">
      <Header identity={identity} />
      <nav aria-label="Console">
        {TABS.map(({ path, name }) => (
          <a key={path} href={linkTo(path)} aria-current={path === current.path ? 'page' : undefined}>
            {name}
          </a>
        ))}
      </nav>
      <main>{user && section === 'users' ? <UserDetail key={user} name={user} /> : <current.Page />}</main>
    </div>
  )
}
