// Updates the accounts that are due, one at a time: Discord's limits are for the whole guild.
import { runInBackground, track } from '../engine/core/engine.ts'
import type { RoleChange } from '../engine/core/store/discord.ts'
import { createPause } from '../engine/outbox/pause.ts'
import type { AuthError } from '../errors.ts'
import { MINUTE_MS } from '../util/duration.ts'
import { isDiscordFailure } from './api.ts'
import type { Bot } from './context.ts'
import { updateAccount } from './update.ts'

const POLL_MS = 1000
// Discord blocks an address after 10,000 refusals in ten minutes. At this pace a replica earns 120.
const LONGEST_PAUSE_MS = 5000

/** Gives a function that makes it poll now. From the first such call, it also polls by itself until the engine closes. */
export function startSync(bot: Bot): () => void {
  const { engine, settings } = bot
  const { config, store } = engine
  const pause = createPause(config.now)
  let failuresInARow = 0
  let lastLogged: string | undefined
  let adoptedAt = -Infinity
  let isPolling = false
  let timer: ReturnType<typeof setTimeout> | undefined

  /** Resolves to whether there may be more to do. */
  async function updateNext(): Promise<boolean> {
    const unblocked = await findUnblocked(bot)
    const { hash: mappingHash } = await store.readDiscordMapping(settings.guildId)
    // After a failure someone else goes next, so that accounts which keep failing cannot hold up the line.
    const claim = await store.claimDiscordUpdate({ now: config.now(), mappingHash, unblocked }, failuresInARow > 0)
    if (!claim) return false
    const failure = await updateAccount(bot, claim)
    if (failure) throw failure
    failuresInARow = 0
    lastLogged = undefined
    return true
  }

  function slowDown(failure: AuthError): void {
    if (failure.retryAfterSeconds) {
      pause.extend(failure.retryAfterSeconds * 1000)
      return
    }
    if (failure.message !== lastLogged) config.onError(failure)
    lastLogged = failure.message
    // One failure may be one member's. After more, the next member would fare no better.
    pause.extend(Math.min(LONGEST_PAUSE_MS, 1000 * failuresInARow))
    failuresInARow++
  }

  async function drain(): Promise<void> {
    if (Math.abs(config.now() - adoptedAt) >= MINUTE_MS) {
      await store.adoptDiscordUpdates(config.now())
      adoptedAt = config.now()
    }
    while (!engine.isClosed && !pause.isOn()) {
      try {
        if (!(await updateNext())) return
      } catch (error) {
        if (!isDiscordFailure(error)) throw error
        slowDown(error)
      }
    }
  }

  async function poll(): Promise<void> {
    if (isPolling || engine.isClosed) return
    isPolling = true
    clearTimeout(timer)
    // A database that is down is not asked, and logged, every second.
    let delayMs = 10 * POLL_MS
    try {
      await drain()
      delayMs = POLL_MS
    } finally {
      isPolling = false
      timer = setTimeout(() => track(engine, poll()), delayMs)
      timer.unref?.()
    }
  }

  return () => runInBackground(engine, poll())
}

/** Changes that were blocked, of which the bot may now make one. Taking a role goes before giving one. */
async function findUnblocked({ engine, hierarchy }: Bot): Promise<string | undefined> {
  const waiting = await engine.store.listBlockedDiscordChanges()
  if (waiting.length === 0) return undefined
  const blocked = await hierarchy.readBlockedRoles()
  const findAllowed = (isHeld: boolean): string | undefined =>
    waiting.find((json) =>
      (JSON.parse(json) as RoleChange[]).some((change) => change.isHeld === isHeld && !blocked.has(change.id)),
    )
  return findAllowed(false) ?? findAllowed(true)
}
