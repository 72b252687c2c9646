import type { Operator } from '../engine/admin/operator.ts'
import type { Engine } from '../engine/core/engine.ts'
import type { Actor } from '../engine/sessions/authenticate.ts'
import { type DiscordSetup, mapRoles, showSetup } from './admin.ts'
import { createApi, type DiscordSettings } from './api.ts'
import { beginConnection, confirmMove, disconnect, finishConnection, showMove } from './connect.ts'
import { findConnectionWarnings } from './connection-failures.ts'
import type { Discord } from './context.ts'
import { createHierarchy } from './hierarchy.ts'
import { type Membership, resync, showMembership } from './member.ts'
import { startSync } from './sync.ts'

export interface DiscordService {
  beginConnection(actor: Actor): Promise<string>
  finishConnection(actor: Actor, query: URLSearchParams): Promise<string | undefined>
  showMove(actor: Actor, id: string): Promise<{ name: string }>
  confirmMove(actor: Actor, id: string): Promise<void>
  disconnect(actor: Actor): Promise<void>
  showMembership(actor: Actor): Promise<Membership>
  resync(actor: Actor): Promise<void>
  showSetup(): Promise<DiscordSetup>
  mapRoles(operator: Operator, input: unknown): Promise<DiscordSetup>
}

/** Starts the sync, and gives what the routes call. */
export function startDiscord(engine: Engine, settings: DiscordSettings): DiscordService {
  const api = createApi(settings, engine.config.onError)
  const bot = { engine, settings, api, hierarchy: createHierarchy(api, settings.guildId, engine.config.now) }
  const discord: Discord = { ...bot, wake: startSync(bot) }
  discord.wake()
  return {
    beginConnection: (actor) => beginConnection(discord, actor),
    finishConnection: (actor, query) => finishConnection(discord, actor, query),
    showMove: (actor, id) => showMove(discord, actor, id),
    confirmMove: (actor, id) => confirmMove(discord, actor, id),
    disconnect: (actor) => disconnect(discord, actor),
    showMembership: (actor) => showMembership(discord, actor),
    resync: (actor) => resync(discord, actor),
    async showSetup() {
      const setup = await showSetup(discord)
      return { ...setup, warnings: [...setup.warnings, ...(await findConnectionWarnings(discord))] }
    },
    mapRoles: (operator, input) => mapRoles(discord, operator, input),
  }
}
