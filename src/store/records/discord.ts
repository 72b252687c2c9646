import { type CompiledQuery, type Expression, sql as raw, type SqlBool } from 'kysely'
import { DISCORD_RECEIVER, type DiscordOperations } from '../../engine/core/store/discord.ts'
import { AuthError } from '../../errors.ts'
import { createId } from '../../util/id.ts'
import {
  compile,
  compileRaw,
  type Database,
  prepare,
  type Statement,
  type Subscriber,
  type Writer,
} from '../database.ts'
import { auditStep } from './audit.ts'
import { userSteps } from './users.ts'

const ACCOUNTS = 'walletgate_discord_accounts'
// A change that matters never waits behind more than about this many routine looks.
const LOOKS_AT_ONCE = 50

/** They go by what is stored, and not by the settings, so that commands and embedded engines queue updates too. */
interface DiscordSteps {
  /** Queues "bring this Discord account up to date", if the user has one. */
  queueUpdate(writer: Writer, userId: string, at: number): void
  queueUpdates(writer: Writer, key: 'id' | 'userId', values: readonly string[], at: number): void
  /** Parts a user from their Discord account, and queues the removal of its roles. */
  release(writer: Writer, userId: string, at: number): void
}

export function discordOperations(database: Database): DiscordOperations {
  const { sql, all, write, among } = database
  const { lockUserOf } = userSteps(database)
  const { queueUpdate, queueUpdates, release } = discordSteps(database)
  const audit = auditStep(database)
  const accounts = sql.selectFrom(ACCOUNTS).selectAll()
  const waiting = sql
    .selectFrom('walletgate_outbox')
    .where('receiver', '=', DISCORD_RECEIVER)
    .where('dueAt', 'is not', null)

  return {
    findDiscordAccount: async (key, value) => (await all(compile(accounts.where(key, '=', value))))[0],

    connectDiscord: (by, { discordId, name }, at) =>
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
        for (const former of replaced) {
          release(transaction, former, at)
          audit(transaction, { at, event: 'discord_disconnected', userId: former, detail: 'replaced' })
        }
        const connection = { userId, name, since: at }
        const upsert = sql
          .insertInto(ACCOUNTS)
          .values({ id: createId(), discordId, ...connection, lookedAt: at, givenRoles: '[]' })
          .onConflict((conflict) => conflict.column('discordId').doUpdateSet(connection))
        transaction.send(compile(upsert))
        queueUpdate(transaction, userId, at)
        if (!isKnown) audit(transaction, { at, event: 'discord_connected', userId, account, sessionId })
      }),

    disconnectDiscord: ({ id: sessionId, userId, account }, at) =>
      write(async (transaction) => {
        transaction.lockUser(userId)
        if ((await transaction.all(compile(accounts.where('userId', '=', userId)))).length === 0) return false
        release(transaction, userId, at)
        audit(transaction, { at, event: 'discord_disconnected', userId, account, sessionId })
        return true
      }),

    noteDiscordAccount: (id, changes) =>
      write(async (transaction) =>
        transaction.send(compile(sql.updateTable(ACCOUNTS).set(changes).where('id', '=', id))),
      ),

    forgetDiscordAccount({ id, since }) {
      const released = sql.deleteFrom(ACCOUNTS).where('id', '=', id).where('userId', 'is', null)
      return write(async (transaction) => transaction.send(compile(released.where('since', '=', since))))
    },

    async readDiscordMapping(guildId) {
      const mappings = sql.selectFrom('walletgate_discord_mappings').selectAll()
      const [row] = await all(compile(mappings.where('guildId', '=', guildId)))
      return row ? { roles: JSON.parse(row.roles), changedAt: row.changedAt } : { roles: [], changedAt: 0 }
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

    queueDiscordUpdate: (userId, at) => write(async (transaction) => queueUpdate(transaction, userId, at)),

    async queueDiscordLooks(before, at) {
      const oldest = sql.selectFrom(ACCOUNTS).select('id').where('lookedAt', '<=', before).orderBy('lookedAt')
      const due = compile(oldest.limit(LOOKS_AT_ONCE))
      // Most calls find nothing, and take no write lock.
      if ((await all(due)).length === 0) return
      if ((await all(compile(waiting.select('id').limit(LOOKS_AT_ONCE)))).length === LOOKS_AT_ONCE) return
      await write(async (transaction) => {
        transaction.lock('discord looks')
        const ids = (await transaction.all(due)).map(({ id }) => id)
        // `before` may come from a replica whose clock is ahead.
        const looked = sql.updateTable(ACCOUNTS).set({ lookedAt: Math.max(at, before + 1) })
        transaction.send(compile(looked.where(among('id', ids))))
        queueUpdates(transaction, 'id', ids, at)
      })
    },

    isDiscordUpdateWaiting: async (id) =>
      (await all(compile(waiting.select('id').where('payload', '=', id).limit(1)))).length > 0,

    async readDiscordBacklog() {
      const counted = raw<number>`count(*)`.as('count')
      const connected = sql.selectFrom(ACCOUNTS).select(counted).where('userId', 'is not', null)
      const failing = waiting.select('lastError').where('lastError', 'is not', null).orderBy('dueAt', 'desc')
      const row = sql.selectNoFrom([
        connected.as('connected'),
        waiting.select(raw<number>`count(distinct payload)`.as('count')).as('waiting'),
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

export function discordSubscriber(database: Pick<Database, 'sql' | 'among'>): Subscriber {
  const { queueUpdate, queueUpdates, release } = discordSteps(database)
  return {
    accessChanged(writer, userIds, at) {
      if (userIds.length > 1) queueUpdates(writer, 'userId', userIds, at)
      else if (userIds[0]) queueUpdate(writer, userIds[0], at)
    },
    userBanned: queueUpdate,
    deletingUser: release,
    // Its roles could not be taken away in all that time, as when the bot has been retired.
    listStaleRows: (endedBefore) => [{ table: ACCOUNTS, where: raw`"userId" is null and since < ${endedBefore}` }],
    receivers: [DISCORD_RECEIVER],
  }
}

function discordSteps({ sql, among }: Pick<Database, 'sql' | 'among'>): DiscordSteps {
  function insertUpdates(condition: Expression<SqlBool>, at: number): Statement<unknown> {
    const time = raw`cast(${at} as bigint)`
    const insert = raw`insert into walletgate_outbox (receiver, payload, "createdAt", tries, "dueAt")
      select ${raw.lit(DISCORD_RECEIVER)}, id, ${time}, 0, ${time} from walletgate_discord_accounts where ${condition}`
    return compileRaw(sql, insert)
  }
  const insertUpdate = prepare(({ userId, at }: { userId: string; at: number }) => ({
    compile: () => insertUpdates(raw`"userId" = ${userId}`, at) as CompiledQuery,
  }))

  return {
    queueUpdate: (writer, userId, at) => writer.send(insertUpdate({ userId, at })),
    queueUpdates: (writer, key, values, at) => writer.send(insertUpdates(among(key, values), at)),

    release(writer, userId, at) {
      writer.send(insertUpdate({ userId, at }))
      const release = sql.updateTable(ACCOUNTS).set({ userId: null, name: null, since: at })
      writer.send(compile(release.where('userId', '=', userId)))
    },
  }
}
