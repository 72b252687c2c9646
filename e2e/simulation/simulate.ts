// One seed's story: a club is set up, lives through a few spells of trouble, and is then left in peace.
import { collect } from '../support/visitor.ts'
import { createChance } from './chance.ts'
import { BEAT, MINUTE, replace, runOnFakeClock, sleep } from './clock.ts'
import { MAPPING } from './discord.ts'
import { FAULTS, type Scene } from './faults.ts'
import { createJudge, IN_FLIGHT, type Judge } from './invariants.ts'
import { connectReader, spendRandomBytes } from './replica.ts'
import { createSteps, type Steps } from './steps.ts'
import { createWorld, type Database, SYNC_PERIOD, type World } from './world.ts'

const SPELLS = 3
const STEPS_IN_A_SPELL = 12

/** `faults` names the kinds that may happen. Gives the run's log, and the first breach of each invariant. */
export async function simulate(seed: number, database: Database, faults: string[]) {
  const { read, close } = await connectReader(database.url)
  const undo = seedRandomness(seed)
  let world: World
  let judge: Judge

  async function story() {
    const spells = planSpells(seed, faults)
    const hasCrowd = spells.flat().some((name) => FAULTS[name].needs === 'crowd')
    world = createWorld(seed, database, hasCrowd)
    judge = createJudge(world, read)
    undo.push(replace(globalThis, 'fetch', world.network.fetch))
    const steps = createSteps(world, judge)
    await setUp(world, steps)
    for (const spell of spells) await liveThrough(spell, { world, steps, judge })
    await recover(world, steps, judge)
  }

  try {
    await runOnFakeClock(story, () => judge.checkStep())
    return { log: world.log, breaches: judge.breaches }
  } catch (cause) {
    throw new Error(`Seed ${seed} could not be finished:\n${world?.log.slice(-20).join('\n')}`, { cause })
  } finally {
    for (const { machine } of world?.replicas ?? []) machine.kill()
    await Promise.all([close, ...(world?.connections ?? [])].map((each) => each()))
    for (const each of undo) each()
  }
}

/** Jitter, ids and tokens all decide the order in which things are done. */
function seedRandomness(seed: number) {
  const chance = createChance(`engine ${seed}`)
  let hasDrawn = false
  function getRandomValues(bytes: Uint8Array) {
    hasDrawn = true
    for (const index of bytes.keys()) bytes[index] = chance.between(0, 255)
    return bytes
  }
  const undo = [replace(Math, 'random', chance.fraction), replace(crypto, 'getRandomValues', getRandomValues)]
  spendRandomBytes(() => hasDrawn)
  return undo
}

/** The faults of each spell: none, one, or two at once. */
function planSpells(seed: number, faults: string[]) {
  const chance = createChance(`plan ${seed}`)
  return Array.from({ length: SPELLS }, () => {
    if (faults.length === 0 || chance.oneIn(5)) return []
    const [first, second] = [chance.pick(faults), chance.pick(faults.filter((name) => !FAULTS[name].comesAlone))]
    return FAULTS[first].comesAlone || first === second || chance.oneIn(2) ? [first] : [first, second]
  })
}

async function setUp(world: World, steps: Steps) {
  const { chance, cast, people } = world
  for (let slot = chance.between(2, 3); slot > 0; slot--) await world.startReplica(world.replicas.length)
  const [first] = world.replicas
  if (!world.hasRulesFile) await steps.saveRules()
  // The other replicas take some seconds to notice them.
  await sleep(BEAT)
  await first.mapDiscordRoles(MAPPING)
  await Promise.all(people.slice(cast.length).map(({ wallet }) => first.auth.admin.addUser(wallet.account)))
  // The rest of the cast are newcomers.
  for (const person of cast.slice(0, 4)) {
    if ((await steps.signIn(person, first)).code) continue
    await Promise.all([steps.logInToApp(person), steps.switchDiscord(person)])
  }
  if (people.length > cast.length) await world.runCommand()
}

async function liveThrough(spell: string[], scene: Omit<Scene, 'meanwhile'>) {
  const { world, steps } = scene
  const unmet = world.hasRulesFile ? 'stored rules' : 'rules file'
  const names = spell.filter((name) => FAULTS[name].needs !== unmet)
  const isAlone = names.some((name) => FAULTS[name].comesAlone)
  if (isAlone) {
    await world.finishWork()
    await sleep(Math.max(0, world.rules.changedAt + IN_FLIGHT - Date.now()))
  }

  async function under([name, ...others]: string[]) {
    if (!name) {
      await steps.takeSteps(STEPS_IN_A_SPELL / 2)
      if (!isAlone && world.chance.oneIn(3)) await steps.changeRules()
      return steps.takeSteps(STEPS_IN_A_SPELL / 2)
    }
    const { run, lingers = MINUTE } = FAULTS[name]
    world.say(`FAULT ${name} begins`)
    world.feltUntil.set(name, Infinity)
    await run({ ...scene, meanwhile: () => under(others) })
    world.feltUntil.set(name, Date.now() + lingers)
    world.say(`FAULT ${name} ends`)
  }
  await under(names)
}

async function recover(world: World, steps: Steps, judge: Judge) {
  await world.finishWork()
  world.say('all is quiet')
  await sleep(SYNC_PERIOD + MINUTE)
  await steps.readRolesPage()
  await judge.checkRecovery(await collect(world.replicas[0].auth.admin.listUsers()), steps.visit)
}
