// A user's copy of what is stored about them, and its erasure.
import { AuthError } from '../../errors.ts'
import type { ListedSession, User } from '../../identity.ts'
import { showAccount } from '../../message/chain-names.ts'
import { collect, paged } from '../../util/paged.ts'
import type { Engine } from '../core/engine.ts'
import { type AuditEntry, toAuditEntry, toTime, toUser } from '../core/public-shapes.ts'
import type { AuditRecord } from '../core/store/audit.ts'
import type { SessionRecord } from '../core/store/sessions.ts'
import { type Actor, requireDirectSignIn, requireRecentSignIn } from '../sessions/authenticate.ts'
import { withDevice } from '../sessions/devices.ts'
import { toOwnSession } from '../sessions/sessions.ts'
import { type App, listApps } from './apps.ts'
import { checkOwnDeletion } from './lock-out.ts'

export interface UserExport {
  user: User
  grantedRoles: string[]
  /** By rule or by grant. */
  currentRoles: string[]
  sessions: (ListedSession & { userAgent: string | null })[]
  apps: App[]
  /** Present if an account is connected. */
  discord?: { id: string; name: string | null; connectedAt: string; standing: string | null; roleIds: string[] }
  /** Without `actor`, which is another person's account. */
  audit: Omit<AuditEntry, 'actor'>[]
}

export async function exportUser(engine: Engine, actor: Actor): Promise<UserExport> {
  const { store } = engine
  const { user, caller } = actor
  await caller.charge?.()
  const sessions = await collect(paged<SessionRecord>((page) => store.listSessions({ ...page, userId: user.id })))
  const audit = await collect(paged<AuditRecord>((page) => store.searchAudit({ ...page, userId: user.id })))
  const discord = await store.findDiscordAccount('userId', user.id)
  const show = async (record: SessionRecord): Promise<UserExport['sessions'][number]> => ({
    ...(await withDevice(toOwnSession(engine, actor, record), record)),
    userAgent: record.userAgent,
  })
  return {
    user: toUser(user),
    grantedRoles: user.grantedRoles,
    currentRoles: actor.roles,
    sessions: await Promise.all(sessions.map(show)),
    apps: await listApps(engine, actor),
    ...(discord && {
      discord: {
        id: discord.discordId,
        name: discord.name,
        connectedAt: toTime(discord.since),
        standing: discord.standing,
        roleIds: JSON.parse(discord.givenRoles),
      },
    }),
    audit: audit.map(toAuditEntry).map(({ actor: _, ...entry }) => entry),
  }
}

export async function eraseSelf(engine: Engine, actor: Actor): Promise<void> {
  const { config, store } = engine
  const { user, session } = actor
  if (!config.userDeletionEnabled) {
    throw new AuthError('ACCESS_DENIED', "Users cannot delete themselves here. Ask the site's operator.")
  }
  requireDirectSignIn(actor, 'delete its user')
  // Otherwise whoever got a wallet linked could erase the owner.
  const first = user.accounts[0]?.account
  if (session.account !== first)
    throw new AuthError('ACCESS_DENIED', `Only your first account, ${showAccount(String(first))}, can delete you.`)
  requireRecentSignIn(engine, actor, 'delete your user')
  await checkOwnDeletion(engine, actor)
  await store.eraseUser({ id: user.id }, { at: config.now(), actor: null })
}
