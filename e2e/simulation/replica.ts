// The real engine, as a server or a command runs it. Only this file reaches past the public API.
import { readRules } from '../../src/access/rules.ts'
import { startDiscord } from '../../src/discord/start.ts'
import { createAdmin } from '../../src/engine/admin/admin.ts'
import { addClient } from '../../src/engine/admin/clients.ts'
import { processOperator } from '../../src/engine/admin/operator.ts'
import { createEngine, startingView } from '../../src/engine/core/engine.ts'
import { unwrapStore } from '../../src/engine/core/store/store.ts'
import { readSigner } from '../../src/engine/keys/signing-keys.ts'
import { queueWebhooks, startWebhooks } from '../../src/engine/outbox/webhooks.ts'
import { refreshPolicy } from '../../src/engine/roles/policy.ts'
import { authenticate } from '../../src/engine/sessions/authenticate.ts'
import { httpContextOf } from '../../src/http/create-auth.ts'
import { type AuthOptions, createAuth } from '../../src/index.ts'
import { startLogouts } from '../../src/oidc/logouts.ts'
import { followPolicy } from '../../src/server/reload.ts'
import { startRoleChecks } from '../../src/server/role-checks.ts'
import { postgresDriver } from '../../src/store/postgres/driver.ts'
import { sqlStore } from '../../src/store/sql-store.ts'
import { sqliteDriver } from '../../src/store/sqlite/driver.ts'
import { randomHex } from '../../src/util/random.ts'
import { loadRecover } from '../../src/verify/curve.node.ts'
import { APP_ROLE, LOGOUT_URI } from './apps.ts'
import { holdTimeFor } from './clock.ts'
import { GUILD } from './discord.ts'
import { never } from './network.ts'

export const ORIGIN = 'https://club.invalid'
const BASICS = { origins: [ORIGIN], secret: 'a secret for the simulation, long enough', signupEnabled: true }
const SILENT = { debug() {}, info() {}, warn() {}, error() {} }

/** With a proxy named, logouts and webhooks go by `fetch`, and so to the models. */
export const ENVIRONMENT = { HTTPS_PROXY: 'http://proxy.invalid' }

/** What a process runs on. The simulation decides how that behaves. */
export interface Machine {
  id: number
  databaseUrl: string
  options: Partial<AuthOptions>
  isDead(): boolean
  isDiskFull(): boolean
  afterWrite(): void
  /** Is given the way to let go of the database. */
  onConnect(close: () => Promise<void>): void
}

const driverFor = (url: string) => (url.startsWith('postgres') ? postgresDriver(url) : sqliteDriver(url))

/** Does once what would be slow in each run: the migrations, the app, its signing key, and loading the curve. */
export async function prepareDatabase(url: string) {
  const auth = createAuth({ ...BASICS, store: sqlStore(driverFor(url)), now: () => 0 })
  const { engine } = httpContextOf(auth)
  const app = { name: 'App', redirectUris: [LOGOUT_URI], backchannelLogoutUri: LOGOUT_URI, role: APP_ROLE }
  const { id: appId } = await addClient(processOperator(engine), app)
  const { key: adminKey } = await auth.admin.createAdminKey('simulation')
  await Promise.all([readSigner(engine, 'oidc'), loadRecover()])
  await auth.close()
  return { appId, adminKey }
}

/** The engine draws random bytes ahead of need, and those that one run left must not reach the next. */
export function spendRandomBytes(hasDrawnAgain: () => boolean) {
  while (!hasDrawnAgain()) randomHex()
}

/** A connection of the simulation's own. */
export async function connectReader(url: string) {
  const connection = await driverFor(url).connect()
  return { read: async (sql: string) => connection.all({ sql, parameters: [] }), close: connection.close }
}

async function openStore(machine: Machine) {
  const driver = driverFor(machine.databaseUrl)
  const guard =
    (use, isWrite = false) =>
    async (...input) => {
      if (machine.isDead()) return never()
      if (isWrite && machine.isDiskFull()) throw Object.assign(new Error('The disk is full.'), { code: 'SQLITE_FULL' })
      const result = await holdTimeFor(Promise.resolve(use(...input)))
      if (isWrite) machine.afterWrite()
      return machine.isDead() ? never() : result
    }
  async function connect() {
    const connection = await holdTimeFor(driver.connect())
    const { all, write, writeShared, close } = connection
    machine.onConnect(close)
    return { ...connection, all: guard(all), write: guard(write, true), writeShared: guard(writeShared, true) }
  }
  const store = sqlStore({ ...driver, connect })
  await unwrapStore(store).migrate()
  return store
}

/** As `walletgate serve` does, without the socket. */
export async function startServer(machine: Machine, syncPeriod: number) {
  const auth = createAuth({ ...BASICS, ...machine.options, store: await openStore(machine) })
  const { engine } = httpContextOf(auth)
  const apiUrl = `https://discord.invalid/${machine.id}`
  const discord = startDiscord(engine, { clientId: '1', clientSecret: 's', botToken: 't', guildId: GUILD, apiUrl })
  startLogouts(engine)()
  startWebhooks(engine)()
  startRoleChecks(engine, syncPeriod, SILENT)
  await followPolicy(engine, SILENT)
  const actorOf = (bearerToken: string) => authenticate(engine, { bearerToken })

  return {
    auth,
    async reloadFile(rules) {
      engine.rules = readRules(rules, engine)
      engine.policy = startingView('file')
    },
    /** What OIDC does once a member has agreed. Gives the login's id. */
    async logInToApp(token: string, appId: string) {
      const actor = await actorOf(token)
      actor.requireRole(APP_ROLE)
      return engine.store.beginLogin(actor.session, appId, engine.config.now())
    },
    async connectDiscord(token: string, code: string) {
      const actor = await actorOf(token)
      const state = new URL(await discord.beginConnection(actor)).searchParams.get('state')
      await discord.finishConnection(actor, new URLSearchParams({ state, code }))
    },
    disconnectDiscord: async (token: string) => discord.disconnect(await actorOf(token)),
    mapDiscordRoles: (roles) => discord.mapRoles(processOperator(engine), { roles }),
  }
}

/** As `walletgate roles sync` does. */
export async function runSyncCommand(machine: Machine) {
  const engine = createEngine({ ...BASICS, ...machine.options, store: await openStore(machine) }, { isCommand: true })
  queueWebhooks(engine)
  await refreshPolicy(engine)
  return createAdmin(engine).syncRoles()
}
