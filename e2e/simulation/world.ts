// One run's people, rules, models and processes.
import { newWallet } from '../support/wallet.ts'
import { createApps } from './apps.ts'
import { type Asset, CONTRACTS, createChain } from './chain.ts'
import { createChance } from './chance.ts'
import { History, MINUTE, SECOND, START, sleep } from './clock.ts'
import { createDiscord } from './discord.ts'
import { createNetwork } from './network.ts'
import { type Machine, ORIGIN, runSyncCommand, startServer } from './replica.ts'

export const RECHECK_PERIOD = 30 * SECOND
export const SYNC_PERIOD = 2 * MINUTE

const NAMES = ['Ann', 'Bob', 'Cat', 'Dan', 'Eve', 'Fay', 'Gus']
const CROWD = 36
const WALLETS = Array.from({ length: 2 * NAMES.length + CROWD }, (_, index) => {
  const wallet = newWallet(`0x${(index + 1).toString(16).padStart(64, '0')}`)
  return { ...wallet, id: wallet.address.toLowerCase() }
})
const TOKENS = {
  pass: `eip155:1/erc721:${CONTRACTS.pass}`,
  typo: `eip155:1/erc721:${CONTRACTS.typo}`,
  crown: `eip155:1/erc721:${CONTRACTS.crown}/1`,
  coin: 'eip155:8453/slip44:60',
}

/** Any one of a role's assets gives it. */
export interface Rules {
  require?: string
  roles: Record<string, Asset[]>
}

export function spellRules({ require, roles }: Rules) {
  const spell = (assets: Asset[]) =>
    assets.length > 1 ? { any: assets.map((asset) => spell([asset])) } : { token: TOKENS[assets[0]] }
  const spelt = Object.entries(roles).map(([role, assets]) => [role, spell(assets)])
  return { ...(require && { require }), roles: Object.fromEntries(spelt) }
}

export type Person = ReturnType<typeof createPerson>

function createPerson(name: string, index: number) {
  const wallet = WALLETS[NAMES.length + index]
  return {
    name,
    wallet,
    /** A wallet that they may link. */
    spare: NAMES[index] ? WALLETS[index] : undefined,
    discordId: String(1_400_000_000_000_000_000n + BigInt(index)),
    userId: undefined as string | undefined,
    token: undefined as string | undefined,
    // These follow the audit trail, since a request that a crash cut short may or may not have taken effect.
    wallets: new History([wallet.id]),
    grants: new History<string[]>([]),
    isBanned: new History(false),
    isOnDiscord: new History(false),
    /** The roles by rule that the database has for them. */
    record: new History<string[]>([]),
  }
}

export interface Database {
  url: string
  appId: string
  adminKey: string
}

export type World = ReturnType<typeof createWorld>
export type Replica = Awaited<ReturnType<World['startReplica']>>

export function createWorld(seed: number, database: Database, hasCrowd: boolean) {
  const chance = createChance(`world ${seed}`)
  const network = createNetwork(chance)
  const crowd = Array.from({ length: hasCrowd ? CROWD : 0 }, (_, index) => `Holder ${index + 1}`)
  const people = [...NAMES, ...crowd].map(createPerson)
  const cast = people.slice(0, NAMES.length)
  const wallets = WALLETS.slice(0, NAMES.length + people.length).map(({ id }) => id)
  const some = (asset: Asset) =>
    wallets.slice(0, 2 * NAMES.length).flatMap((id) => (chance.oneIn(3) ? [] : `${asset} ${id}`))
  const passes = [...some('pass'), ...wallets.slice(2 * NAMES.length).map((id) => `pass ${id}`)]
  const chains = [
    createChain(1, network, wallets, new Set([...passes, `crown ${cast[0].wallet.id}`])),
    createChain(8453, network, wallets, new Set(some('coin'))),
  ]
  const underWay = new Set<Promise<unknown>>()
  let processes = 0

  /** `lacks` names a setting that the process was started without. */
  function createMachine(lacks?: 'rules' | 'endpoints') {
    const id = ++processes
    const urls = chains.map((chain) => [chain.id, chain.endpoints.map(({ host }) => `https://${host}/${id}`)])
    let onDeath: () => void
    const machine = {
      id,
      databaseUrl: database.url,
      clockLead: 0,
      writesLeft: Infinity,
      options: {
        rpc: lacks === 'endpoints' ? {} : Object.fromEntries(urls),
        accessRules: world.hasRulesFile && lacks !== 'rules' ? spellRules(world.rules.now) : undefined,
        recheckPeriod: RECHECK_PERIOD / SECOND,
        rateLimit: 'off',
        webhookUrl: `https://hooks.invalid/${id}`,
        webhookSecret: `whsec_${'a'.repeat(32)}`,
        webhookEvents: ['role_gained', 'role_lost'],
        now: () => Date.now() + machine.clockLead,
        onError() {},
      },
      death: new Promise<void>((resolve) => {
        onDeath = resolve
      }),
      kill() {
        network.crashed.add(id)
        onDeath()
      },
      isDead: () => network.crashed.has(id),
      isDiskFull: () => world.isDiskFull,
      afterWrite() {
        world.hasWritten = true
        if (--machine.writesLeft <= 0) machine.kill()
      },
      onConnect: (close) => world.connections.push(close),
    } satisfies Machine
    return machine
  }

  const world = {
    chance,
    network,
    database,
    people,
    /** Those who come and go. The crowd only holds passes. */
    cast,
    chains,
    chainOf: (asset: Asset) => chains[asset === 'coin' ? 1 : 0],
    endpoints: chains.flatMap(({ endpoints }) => endpoints),
    discord: createDiscord(network, chance),
    apps: createApps(network),
    /** Each login that the app was given, by its id. */
    logins: new Map<string, Person>(),
    hasRulesFile: chance.oneIn(2),
    rules: new History<Rules>({
      require: chance.pick(['member', undefined]),
      roles: { member: ['pass'], patron: ['coin'], monarch: ['crown'] },
    }),
    replicas: [] as Replica[],
    connections: [] as (() => Promise<void>)[],
    isDiskFull: false,
    hasWritten: false,
    /** Until when each fault that has begun may still be felt. */
    feltUntil: new Map<string, number>(),
    log: [] as string[],

    say(text: string) {
      world.log.push(`${((Date.now() - START) / SECOND).toFixed(3).padStart(10)}  ${text}`)
    },

    /** The faults that may have been felt since `time`. */
    faultsSince: (time: number) => [...world.feltUntil].flatMap(([name, until]) => (until >= time ? name : [])),

    /** Lets `work` go on while the story does. */
    inBackground(work: Promise<unknown>) {
      underWay.add(work)
      // One that fails stays, for `finishWork` to throw.
      work.then(
        () => underWay.delete(work),
        () => {},
      )
    },
    async finishWork() {
      while (underWay.size > 0) await Promise.all(underWay)
    },

    async startReplica(slot: number, lacks?: 'endpoints') {
      // Opening a database takes real time, so nothing else may be running.
      await sleep(1)
      const machine = createMachine(lacks)
      const server = await startServer(machine, SYNC_PERIOD)

      /** Calls a route, and throws its error as a method would. */
      async function send(method: string, path: string, body?: object, headers: object = { origin: ORIGIN }) {
        const init = { method, headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(body) }
        const reply = await (await server.auth.handler(new Request(`${ORIGIN}/auth${path}`, init))).json()
        if (reply.error) throw Object.assign(new Error(reply.error.message), reply.error)
        return reply
      }
      const asAdmin = (method: string, path: string, body?: object) =>
        send(method, `/admin${path}`, body, { authorization: `Bearer ${database.adminKey}` })

      const replica = { ...server, name: `replica ${machine.id}`, slot, lacks, machine, send, asAdmin }
      world.replicas[slot]?.machine.kill()
      world.replicas[slot] = replica
      world.say(`${replica.name} starts${lacks ? ` with no ${lacks}` : ''}`)
      return replica
    },

    async pickReplica(isFit = (_: Replica) => true) {
      for (; ; await sleep(SECOND)) {
        const live = world.replicas.filter((replica) => !replica.machine.isDead() && isFit(replica))
        if (live.length > 0) return chance.pick(live)
      }
    },

    /** Gives the outcome of `work`, or the code of its error, or `CRASHED`. */
    attempt<Result>({ machine }: Pick<Replica, 'machine'>, work: Promise<Result>) {
      function toCode(error) {
        if (!error.code) throw error
        return { code: error.code }
      }
      return Promise.race<{ result?: Result; code?: string }>([
        work.then((result) => ({ result }), toCode),
        machine.death.then(() => ({ code: 'CRASHED' })),
      ])
    },

    async runCommand(lacks?: 'rules' | 'endpoints') {
      await sleep(1)
      const machine = createMachine(lacks)
      world.say(`roles sync is run${lacks ? ` with no ${lacks}` : ''}`)
      // It waits for any sync that is under way, and an operator would not wait for ever.
      sleep(SYNC_PERIOD).then(machine.kill)
      const { result, code } = await world.attempt({ machine }, runSyncCommand(machine))
      machine.kill()
      world.say(`roles sync ends: ${code ?? `${result.changed} changed, ${result.unanswered} unanswered`}`)
      return result
    },

    /** The truth: the roles that the rules give someone by what they hold now. */
    rolesByRule: ({ wallets: own }: Person) =>
      Object.entries(world.rules.now.roles)
        .filter(([, assets]) => assets.some((asset) => own.now.some((id) => world.chainOf(asset).holds(asset, id))))
        .map(([role]) => role),
  }
  return world
}
