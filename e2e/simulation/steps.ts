// What members, admins and operators do on any day.
import type { Asset } from './chain.ts'
import { SECOND, sleep } from './clock.ts'
import type { Judge, Knock } from './invariants.ts'
import { ORIGIN } from './replica.ts'
import { type Person, type Replica, type Rules, spellRules, type World } from './world.ts'

export type Steps = ReturnType<typeof createSteps>

export function createSteps(world: World, judge: Judge) {
  const { chance, say } = world
  const isFit = ({ lacks }: Replica) => !lacks

  async function act<Result>(what: string, work: (replica: Replica) => Promise<Result>, on?: Replica) {
    const replica = on ?? (await world.pickReplica())
    const startedAt = Date.now()
    const outcome = await world.attempt(replica, work(replica))
    const said = outcome.code ?? (Array.isArray(outcome.result) ? `[${outcome.result}]` : 'done')
    say(`${what} on ${replica.name}: ${said}, in ${Date.now() - startedAt} ms`)
    return { ...outcome, replica, startedAt }
  }

  async function knock(
    kind: Knock['kind'],
    person: Person,
    work: (replica: Replica) => Promise<string[]>,
    on?: Replica,
  ) {
    const { result: roles, ...rest } = await act(`${person.name}'s ${kind}`, work, on)
    const made = { kind, person, roles, ...rest }
    judge.knocks.push(made)
    return made
  }

  const signed = async ({ sign }: Person['wallet'], { message, secret }) => ({
    message,
    signature: await sign(message),
    ...(secret && { secret }),
  })

  function signIn(person: Person, on?: Replica) {
    async function work({ auth }: Replica) {
      const challenge = await auth.createChallenge({ address: person.wallet.address })
      const { token, session } = await auth.verify(await signed(person.wallet, challenge))
      person.token = token
      return session.roles
    }
    return knock('sign-in', person, work, on)
  }

  /** With their session, if they have one that still lasts. */
  async function visit(person: Person, on?: Replica) {
    const work = async ({ auth }: Replica) => (await auth.requireSession(person.token)).session.roles
    const made = person.token && (await knock('session', person, work, on))
    return !made || made.code === 'SESSION_EXPIRED' ? signIn(person, on) : made
  }

  function useTicket(person: Person) {
    return knock('ticket', person, async ({ auth, send }) => {
      const challenge = await send('POST', '/challenge', { address: person.wallet.address, mode: 'ticket' })
      const { ticket } = await send('POST', '/verify', { ...(await signed(person.wallet, challenge)), mode: 'ticket' })
      return (await auth.redeemTicket({ ticket, origin: ORIGIN })).roles
    })
  }

  async function asMember(person: Person, what: string, work: (replica: Replica) => Promise<unknown>, on?: Replica) {
    if (!person.token) await signIn(person)
    if (person.token) await act(`${person.name} ${what}`, work, on)
  }

  const logInToApp = (person: Person) =>
    asMember(person, 'logs in to the app', async (replica) => {
      world.logins.set(await replica.logInToApp(person.token, world.database.appId), person)
    })

  const switchDiscord = (person: Person, on?: Replica) =>
    person.isOnDiscord.now
      ? asMember(person, 'disconnects Discord', (replica) => replica.disconnectDiscord(person.token), on)
      : asMember(person, 'connects Discord', (replica) => replica.connectDiscord(person.token, person.discordId), on)

  function switchLink(person: Person) {
    const { spare } = person
    if (person.wallets.now.includes(spare.id))
      return asMember(person, 'unlinks a wallet', ({ auth }) => auth.unlinkAccount(person.token, spare.account))
    return asMember(person, 'links a wallet', async ({ auth }) => {
      const challenge = await auth.createLinkChallenge(person.token, { address: spare.address })
      await auth.linkAccount(person.token, await signed(spare, challenge))
    })
  }

  function trade(person: Person, asset: Asset = chance.pick(['pass', 'pass', 'coin', 'crown'])) {
    const chain = world.chainOf(asset)
    const { id } = chance.oneIn(4) ? person.spare : person.wallet
    const isSale = asset !== 'crown' && chain.holds(asset, id)
    const everyone = world.cast.flatMap(({ wallet, spare }) => [wallet.id, spare.id])
    if (isSale) chain.trade(asset, [id], [])
    else chain.trade(asset, asset === 'crown' ? everyone : [], [id])
    say(`${person.name}${id === person.spare.id ? "'s spare wallet" : ''} ${isSale ? 'sells' : 'buys'} a ${asset}`)
  }

  /** Two replicas ask about someone, with a trade in between, and their answers may come back in either order. */
  async function raceTrade(person: Person) {
    world.inBackground(signIn(person))
    await sleep(chance.between(20, 200))
    trade(person, 'pass')
    await signIn(person)
  }

  async function switchGrant({ name, userId, grants }: Person) {
    const role = chance.pick(['staff', 'member'])
    const method = grants.now.includes(role) ? 'ungrantRole' : 'grantRole'
    if (userId) await act(`${method} ${role} for ${name}`, ({ auth }) => auth.admin[method](userId, role))
  }

  async function switchBan({ name, userId, isBanned }: Person) {
    const method = isBanned.now ? 'enableUser' : 'disableUser'
    if (userId) await act(`${method} for ${name}`, ({ auth }) => auth.admin[method](userId))
  }

  /** It dies after a few more writes, so also in the middle of its work, and is started again a little later. */
  async function crash() {
    const { machine, name, slot, lacks } = await world.pickReplica()
    machine.writesLeft = chance.between(1, 8)
    if (chance.oneIn(2)) world.inBackground(syncNow(world.replicas[slot]))
    await Promise.race([machine.death, sleep(chance.between(1, 3000))])
    machine.kill()
    say(`${name} crashes`)
    await sleep(chance.between(1, 20) * SECOND)
    if (world.replicas[slot].machine === machine) await world.startReplica(slot, lacks)
  }

  const syncNow = (on?: Replica) => act('Check everyone now', ({ asAdmin }) => asAdmin('POST', '/roles/sync', {}), on)

  async function setRules(rules: Rules) {
    say(`the rules become ${JSON.stringify(rules)}`)
    world.rules.set(rules)
    await (world.hasRulesFile ? reloadEach() : saveRules())
  }

  async function saveRules() {
    async function save({ asAdmin }: Replica) {
      const { version } = await asAdmin('GET', '/rules')
      await asAdmin('PUT', '/rules', { rules: spellRules(world.rules.now), version })
    }
    const { code } = await act('the rules are saved', save, await world.pickReplica(isFit))
    if (code === 'CRASHED') await saveRules()
    else if (code) throw new Error(`The rules could not be saved: ${code}`)
  }

  async function reloadEach() {
    for (const slot of world.replicas.keys()) {
      await sleep(chance.between(1, 2000))
      const replica = world.replicas[slot]
      await act('the file is reloaded', ({ reloadFile }) => reloadFile(spellRules(world.rules.now)), replica)
    }
  }

  function changeRules() {
    const { require, roles } = world.rules.now
    const { monarch, ...others } = roles
    return setRules(
      chance.pick([
        { roles, require: require ? undefined : 'member' },
        { require, roles: { ...roles, member: roles.member.length > 1 ? ['pass'] : ['pass', 'crown'] } },
        { require, roles: monarch ? others : { ...others, monarch: ['crown'] } },
      ]),
    )
  }

  async function readRolesPage() {
    const replica = await world.pickReplica()
    const { result } = await world.attempt(replica, replica.asAdmin('GET', '/roles'))
    if (result) judge.checkLastSync(result)
    return result
  }

  const weighted: [number, (person: Person) => unknown][] = [
    [8, trade],
    [8, visit],
    [3, signIn],
    [2, raceTrade],
    [2, useTicket],
    [2, logInToApp],
    [2, switchDiscord],
    [2, switchLink],
    [2, switchGrant],
    [1, (person) => switchBan(world.cast.find(({ isBanned }) => isBanned.now) ?? person)],
    [1, crash],
    [1, () => world.runCommand()],
  ]
  const deck = weighted.flatMap(([weight, step]) => Array(weight).fill(step))

  /** Starts so many steps, and waits for none, so that they overlap. */
  async function takeSteps(count: number) {
    for (let taken = 0; taken < count; taken++) {
      world.inBackground(Promise.resolve(chance.pick(deck)(chance.pick(world.cast))))
      await sleep(chance.oneIn(2) ? chance.between(1, 300) : chance.between(1, 12) * SECOND)
      if (chance.oneIn(3)) await readRolesPage()
    }
  }

  return {
    act,
    changeRules,
    logInToApp,
    readRolesPage,
    saveRules,
    setRules,
    signIn,
    switchBan,
    switchDiscord,
    syncNow,
    takeSteps,
    trade,
    visit,
  }
}
