// What goes wrong on a bad day. Each fault begins, lets life go on `meanwhile`, and ends.
import type { Flaws } from './chain.ts'
import { BEAT, DAY, HOUR, MINUTE, SECOND, skip, sleep } from './clock.ts'
import { BOT_POSITION, MAPPING } from './discord.ts'
import { IN_FLIGHT, type Judge, MAX_LAG } from './invariants.ts'
import type { Steps } from './steps.ts'
import { RECHECK_PERIOD, SYNC_PERIOD, type World } from './world.ts'

export interface Scene {
  world: World
  steps: Steps
  judge: Judge
  meanwhile(): Promise<void>
}

export interface Fault {
  run(scene: Scene): Promise<void>
  /** It promises something that another fault, or a change of rules, would be an excuse for. */
  comesAlone?: true
  needs?: 'crowd' | 'rules file' | 'stored rules'
  /** How long it may be felt after its end, if more than a minute. */
  lingers?: number
}

async function withFlaws(endpoints: World['endpoints'], flaws: Flaws, during: () => Promise<unknown>) {
  for (const endpoint of endpoints) Object.assign(endpoint.flaws, flaws)
  await during()
  for (const endpoint of endpoints) for (const name of Object.keys(flaws)) delete endpoint.flaws[name]
}

/** A fault of one endpoint, of one chain, or of all. */
const ofNodes = (flaws: (world: World) => Flaws): Fault => ({
  run({ world, meanwhile }) {
    const { endpoints } = world.chance.pick(world.chains)
    const flawed = world.chance.pick([[endpoints[0]], endpoints, world.endpoints])
    world.say(`  at ${flawed.map(({ host }) => host).join(', ')}`)
    return withFlaws(flawed, flaws(world), meanwhile)
  },
})

const nodeError = (message: string) => ({ error: { code: -32_000, message } })

async function skipAhead(world: World, ms: number) {
  await world.finishWork()
  while (world.network.underWay > 0) await sleep(50)
  world.say(`${ms / MINUTE} minutes pass`)
  skip(ms)
}

/** Someone whom nothing but the pass lets in. If there is none, the fault goes on without its close-up. */
const findHolder = (world: World) =>
  world.cast.find((person) => {
    const { token, isBanned, grants, wallets, wallet } = person
    const isPlain = token && !isBanned.now && grants.now.length === 0 && wallets.now.length === 1
    return isPlain && world.chains[0].holds('pass', wallet.id)
  })

const isOnlyFault = (world: World) => world.faultsSince(Date.now()).length === 1

export const FAULTS: Record<string, Fault> = {
  outage: ofNodes(() => ({ isDown: true })),
  emptyAnswers: ofNodes(() => ({ garbles: { outcome: { result: '0x' } } })),
  revertWords: ofNodes(() => ({ garbles: { outcome: nodeError('upstream failed, reverting to the backup node') } })),
  laggingNode: ofNodes(({ chance }) => ({ lagsBy: chance.between(SECOND, MAX_LAG) })),
  tightLimit: ofNodes(() => ({ callsPerSecond: 2 })),
  falseHeight: { ...ofNodes(() => ({ falseHeights: 1 })), lingers: SYNC_PERIOD + MINUTE },

  longOutage: {
    comesAlone: true,
    run: ({ world, meanwhile }) =>
      withFlaws(world.endpoints, { isDown: true }, async () => {
        await skipAhead(world, HOUR + world.chance.between(-1, 1) * MINUTE)
        await meanwhile()
      }),
  },

  reset: {
    lingers: SYNC_PERIOD + MINUTE,
    run({ world, meanwhile }) {
      world.chance.pick(world.chains).reset()
      return meanwhile()
    },
  },

  stalledNode: {
    comesAlone: true,
    run: ({ world, meanwhile }) =>
      withFlaws([world.chains[0].endpoints[0]], { stoppedAt: Date.now() }, async () => {
        await skipAhead(world, DAY + MINUTE)
        await meanwhile()
      }),
  },

  zeros: {
    comesAlone: true,
    needs: 'crowd',
    async run({ world, steps, judge, meanwhile }) {
      const members = world.people.filter(({ record }) => record.now.includes('member'))
      const startedAt = Date.now()
      // Zeros for the smaller part of one sync look just like a sale by fewer than half, which the brake must let through.
      const wasSyncing = await judge.isSyncRunning()
      await withFlaws(world.chains[0].endpoints, { givesZeros: true }, async () => {
        await meanwhile()
        await steps.syncNow()
        await sleep(RECHECK_PERIOD)
      })
      const wronged = members
        .filter((person) => person.record.since(startedAt + 1).some((roles) => !roles.includes('member')))
        .filter((person) => !world.cast.includes(person) && world.rolesByRule(person).includes('member'))
      judge.check('brake', wasSyncing || wronged.length <= 24, `${wronged.length} holders lose member`)
    },
  },

  /** No fault, but it looks like the zeros, and so the admin has to confirm it. */
  massSale: {
    comesAlone: true,
    needs: 'crowd',
    async run({ world, steps, meanwhile }) {
      const sellers = world.people.slice(world.cast.length).map(({ wallet }) => wallet.id)
      world.chains[0].trade('pass', sellers, [])
      await meanwhile()
      await world.finishWork()
      await world.runCommand()
      if ((await steps.readRolesPage()).held?.length)
        await steps.act('the sale is confirmed', ({ auth }) => auth.admin.syncRoles({ force: true }))
    },
  },

  rateLimit: {
    comesAlone: true,
    needs: 'crowd',
    run: ({ world, steps, judge, meanwhile }) =>
      withFlaws(world.endpoints, { callsPerSecond: 25 }, async () => {
        const isFair = isOnlyFault(world)
        const [sync, { code }] = await Promise.all([
          world.runCommand(),
          sleep(world.chance.between(1, 3000)).then(() => steps.signIn(world.cast[1])),
        ])
        judge.check('smallFault', !isFair || sync?.unanswered === 0, 'a rate limit leaves users unanswered')
        judge.check('smallFault', !isFair || code !== 'CHAIN_UNAVAILABLE', 'a sync leaves no room for a sign-in')
        await meanwhile()
      }),
  },

  badAddress: {
    comesAlone: true,
    run({ world, steps, judge, meanwhile }) {
      const garbles = { wallet: world.cast[0].wallet.id, outcome: nodeError('missing trie node') }
      return withFlaws(world.endpoints, { garbles }, async () => {
        const isFair = isOnlyFault(world)
        world.network.hasSlowReplies = false
        world.inBackground(steps.signIn(world.cast[0]))
        const syncing = world.runCommand()
        await sleep(world.chance.between(1, 3000))
        const { startedAt } = await steps.signIn(world.cast[1])
        judge.check('smallFault', !isFair || Date.now() - startedAt < SECOND, "a sign-in waits for another's read")
        judge.check('smallFault', !isFair || (await syncing)?.unanswered <= 1, 'one address leaves others unanswered')
        world.network.hasSlowReplies = true
        await Promise.all([syncing, meanwhile()])
      })
    },
  },

  commandWithoutRules: {
    needs: 'rules file',
    async run({ world, judge, meanwhile }) {
      const sync = await world.runCommand('rules')
      judge.check('sureAnswer', !sync, "a command without the server's rules reports success")
      await meanwhile()
    },
  },

  commandWithoutEndpoints: {
    needs: 'stored rules',
    async run({ world, steps, meanwhile }) {
      steps.trade(findHolder(world) ?? world.cast[0], 'pass')
      await sleep(SECOND)
      await world.runCommand('endpoints')
      await steps.readRolesPage()
      await meanwhile()
    },
  },

  replicaWithoutEndpoints: {
    needs: 'stored rules',
    async run({ world, meanwhile }) {
      await world.finishWork()
      await world.startReplica(0, 'endpoints')
      await meanwhile()
      await world.finishWork()
      await world.startReplica(0)
    },
  },

  typo: {
    comesAlone: true,
    async run({ world, steps, judge }) {
      const isFair = isOnlyFault(world)
      const rules = world.rules.now
      const members = world.people.filter(({ record }) => record.now.includes('member'))
      await steps.syncNow()
      await steps.setRules({ ...rules, roles: { ...rules.roles, member: ['typo'] } })
      for (const person of world.cast.slice(0, 3)) world.inBackground(steps.visit(person))
      await sleep(world.chance.between(100, BEAT))
      await steps.setRules(rules)
      await sleep(MINUTE)
      for (const person of members.filter((each) => isFair && world.rolesByRule(each).includes('member')))
        judge.check('undoneRules', person.record.now.includes('member'), `${person.name} still lacks member`)
    },
  },

  clockAhead: {
    async run({ world, steps, meanwhile }) {
      const replica = await world.pickReplica()
      const person = findHolder(world) ?? world.cast[0]
      replica.machine.clockLead = DAY
      world.inBackground(steps.visit(person, replica))
      await sleep(5 * SECOND)
      replica.machine.clockLead = 0
      steps.trade(person, 'pass')
      await meanwhile()
    },
  },

  fullDisk: {
    comesAlone: true,
    async run({ world, steps, meanwhile }) {
      const seller = findHolder(world) ?? world.cast[0]
      const replica = await world.pickReplica()
      world.isDiskFull = true
      steps.trade(seller, 'pass')
      await sleep(RECHECK_PERIOD + SECOND)
      await steps.visit(seller, replica)
      await withFlaws(world.endpoints, { isDown: world.chance.oneIn(2) }, async () => {
        await steps.visit(seller, replica)
        await meanwhile()
      })
      world.isDiskFull = false
    },
  },

  appsDown: {
    run({ world, meanwhile }) {
      // Retries back off, so a longer outage would rightly outlast the wait for recovery.
      world.apps.downUntil = Date.now() + 30 * SECOND
      return meanwhile()
    },
  },

  roleAboveBot: {
    comesAlone: true,
    async run({ world, steps, judge, meanwhile }) {
      const { discord, cast } = world
      const isFair = isOnlyFault(world)
      discord.positions.staff = BOT_POSITION + 1
      for (const { userId } of cast.filter(({ isOnDiscord }) => isOnDiscord.now))
        await steps.act('staff is granted', ({ auth }) => auth.admin.grantRole(userId, 'staff'))
      await meanwhile()
      await world.finishWork()
      const others = ({ discordId }) => discord.rolesOf(discordId).filter((role) => role !== 'staff')
      const person = cast.find((each) => !each.isBanned.now && others(each).length > 0)
      if (person && isFair) {
        await steps.switchBan(person)
        await sleep(IN_FLIGHT)
        judge.check('smallFault', others(person).length === 0, `${person.name} is banned, and keeps ${others(person)}`)
      }
      discord.positions.staff = 3
    },
  },

  roleBesideBot: {
    comesAlone: true,
    async run({ world, steps, judge, meanwhile }) {
      world.discord.positions.patron = BOT_POSITION
      const { code } = await steps.act('the mapping is saved', (replica) => replica.mapDiscordRoles(MAPPING))
      judge.check('smallFault', !code, "a role in the bot's own position, which ranks below it, is refused")
      await meanwhile()
      world.discord.positions.patron = 2
    },
  },

  strugglingDiscord: {
    async run({ world, steps, meanwhile }) {
      const person = findHolder(world) ?? world.cast[0]
      if (person.isOnDiscord.now) await steps.switchDiscord(person)
      await sleep(BEAT)
      world.discord.isStruggling = true
      // They connect on one replica, and disconnect on another while Discord is still busy with their role.
      for (const replica of world.replicas.slice(0, 2)) {
        await steps.switchDiscord(person, replica)
        await sleep(world.chance.between(100, 1500))
      }
      await meanwhile()
      world.discord.isStruggling = false
    },
  },
}
