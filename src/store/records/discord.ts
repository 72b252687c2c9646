import { sql as raw } from 'kysely'
import { sha256Hex } from '#digest'
import { type DiscordOperations, type MappedRole, PRIORITY, type RoleChange } from '../../engine/core/store/discord.ts'
import { AuthError } from '../../errors.ts'
import { createId } from '../../util/id.ts'
import { compile, type Database } from '../database.ts'
import { changeInSteps } from '../in-steps.ts'
import { auditStep } from './audit.ts'
import { claimOperations } from './discord.claims.ts'
import { ACCOUNTS, markSteps, OLD_RECEIVER, UPDATES } from './discord.marks.ts'
import { userSteps } from './users.ts'

export function discordOperations(database: Database): DiscordOperations {
  const { sql, all, write, among } = database
  const { lockUserOf } = userSteps(database)
  const { mark, markUser, release } = markSteps(database)
  const audit = auditStep(database)
  const accounts = sql.selectFrom(ACCOUNTS).selectAll()
  const updates = sql.selectFrom(UPDATES)

  async function listBlockedDiscordChanges(): Promise<string[]> {
    const blocked = updates.select('blockedChanges').distinct().where('blockedChanges', 'is not', null)
    return (await all(compile(blocked))).flatMap(({ blockedChanges }) => blockedChanges ?? [])
  }

  return {
    ...claimOperations(database),
    listBlockedDiscordChanges,

    findDiscordAccount: async (key, value) => (await all(compile(accounts.where(key, '=', value))))[0],

    connectDiscord: (by, { discordId, name, move }, at) =>
      write(async (transaction) => {
        const { id: sessionId, userId, account } = by
        transaction.lockAccount(`discord ${discordId}`)
        await lockUserOf(transaction, by)
        const found = await transaction.all(
          compile(accounts.where((row) => row('userId', '=', userId).or('discordId', '=', discordId))),
        )
        const isKnown = found.some((row) => row.userId === userId && row.discordId === discordId)
        const replaced = isKnown ? [] : found.flatMap((row) => row.userId ?? [])
        if (replaced.length > 0 && by.isHandedOff) {
          throw new AuthError(
            'ACCESS_DENIED',
            'A sign-in from another device cannot replace a Discord connection. Sign in where your wallet is.',
          )
        }
        if (!move && replaced.some((former) => former !== userId)) return false
        for (const former of replaced) {
          release(transaction, former, at)
          audit(transaction, { at, event: 'discord_disconnected', userId: former, detail: 'replaced' })
        }
        // In the order in which an update locks the two rows.
        transaction.send(mark(raw`a."discordId" = ${discordId}`, PRIORITY.asked, at))
        const connection = { userId, name, since: at }
        const upsert = sql
          .insertInto(ACCOUNTS)
          .values({ id: createId(), discordId, ...connection, lookedAt: at, givenRoles: '[]' })
          .onConflict((conflict) => conflict.column('discordId').doUpdateSet(connection))
        transaction.send(compile(upsert))
        transaction.send(markUser({ userId, priority: PRIORITY.asked, at }))
        if (!isKnown) audit(transaction, { at, event: 'discord_connected', userId, account, sessionId })
        return true
      }),

    disconnectDiscord: ({ id: sessionId, userId, account }, at) =>
      write(async (transaction) => {
        transaction.lockUser(userId)
        if ((await transaction.all(compile(accounts.where('userId', '=', userId)))).length === 0) return false
        release(transaction, userId, at)
        audit(transaction, { at, event: 'discord_disconnected', userId, account, sessionId })
        return true
      }),

    async readDiscordMapping(guildId) {
      const mappings = sql.selectFrom('walletgate_discord_mappings').selectAll()
      const [row] = await all(compile(mappings.where('guildId', '=', guildId)))
      const roles: MappedRole[] = JSON.parse(row?.roles ?? '[]')
      const pairs = roles.map(({ role, id }) => `${role}=${id}`).sort()
      return { roles, hash: sha256Hex(`${guildId} ${pairs}`).slice(0, 16) }
    },

    saveDiscordMapping: (guildId, roles, stamp) =>
      write(async (transaction) => {
        const mapping = { roles: JSON.stringify(roles), changedAt: stamp.at }
        const upsert = sql
          .insertInto('walletgate_discord_mappings')
          .values({ guildId, ...mapping })
          .onConflict((conflict) => conflict.column('guildId').doUpdateSet(mapping))
        transaction.send(compile(upsert))
        const detail = roles.map(({ role, id }) => `${role}=${id}`).join(' ')
        audit(transaction, { ...stamp, event: 'discord_roles_changed', detail })
      }),

    findDiscordUpdate: async (accountId) =>
      (await all(compile(updates.selectAll().where('accountId', '=', accountId))))[0],

    askForDiscordUpdate: (userId, at) =>
      write(async (transaction) => transaction.send(markUser({ userId, priority: PRIORITY.asked, at }))),

    async adoptDiscordUpdates(at) {
      const isQueued = raw<boolean>`receiver = ${OLD_RECEIVER} and "dueAt" is not null`
      await changeInSteps(database, { table: 'walletgate_outbox', where: isQueued }, (transaction, these) => {
        transaction.send(mark(raw`a.id in (select payload from walletgate_outbox where ${these})`, PRIORITY.change, at))
        return transaction.run(compile(sql.deleteFrom('walletgate_outbox').where(these)))
      })
      const isNew = raw<boolean>`not exists
        (select 1 from walletgate_discord_updates where "accountId" = walletgate_discord_accounts.id)`
      await changeInSteps(database, { table: ACCOUNTS, where: isNew }, (transaction, these) =>
        transaction.run(
          mark(raw`a.id in (select id from walletgate_discord_accounts where ${these})`, PRIORITY.bulk, at),
        ),
      )
    },

    async readDiscordBacklog({ roles, hash }) {
      // Nobody waits for a role that is no longer mapped.
      const awaited = (await listBlockedDiscordChanges()).filter((json) =>
        (JSON.parse(json) as RoleChange[]).some((change) => roles.some(({ id }) => id === change.id)),
      )
      const counted = sql.selectFrom(ACCOUNTS).select(raw<number>`count(*)`.as('count'))
      const isWaiting = raw<boolean>`priority is null or priority <= ${PRIORITY.bulk} or "mappingHash" <> ${hash}
        or ${among('blockedChanges', awaited)}`
      const failing = updates.select('lastError').where('lastError', 'is not', null).orderBy('notBefore', 'desc')
      const row = sql.selectNoFrom([
        counted.where('userId', 'is not', null).as('connected'),
        counted.leftJoin(UPDATES, 'accountId', 'id').where(isWaiting).as('waiting'),
        failing.limit(1).as('lastError'),
      ])
      const [backlog] = await all(compile(row))
      return {
        connected: backlog?.connected ?? 0,
        waiting: backlog?.waiting ?? 0,
        lastError: backlog?.lastError ?? null,
      }
    },
  }
}
