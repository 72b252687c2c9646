// What must be true of roles, and the checks of it. The manual promises no more than this.
import { APP_ROLE } from './apps.ts'
import type { Answer, Asset } from './chain.ts'
import { HOUR, SECOND } from './clock.ts'
import { MAPPING } from './discord.ts'
import { type Person, RECHECK_PERIOD, type Replica, type Rules, type World } from './world.ts'

export const INVARIANTS = {
  sureAnswer: "No role changes but by a sure answer, an admin, or the user's own link or unlink.",
  newestAnswer: 'No older answer replaces a newer one.',
  oneEvent: 'Each change of a role is exactly one event, in the audit trail and as a webhook.',
  noEntryInDoubt:
    'An outage grants nothing. At the door an old answer stands for at most RECHECK_PERIOD and an hour, and never at sign-in.',
  noLossInDoubt: 'An outage ends no login and takes no Discord role. Apps and Discord go by the stored record.',
  refusedStaysOut: 'A seller who was refused by a replica does not get in there again.',
  wholeTicket: 'A ticket is answered with 503 rather than short of a role.',
  smallFault: "A fault stays small: one user's failing read, or one Discord role, delays no other.",
  fullSync:
    'After a sync that answered everyone, of the users that there were at its start only those who held the token during it have the role.',
  brake: 'Well-formed zeros that begin between two syncs take a role from at most 24 members.',
  undoneRules: 'A mistake in the rules is put right within a minute of being undone.',
  recovery:
    'Once the faults stop, within one sync and a minute the door, the lists, the app and Discord all equal the truth.',
}

/** How long work may be under way, with all its retries, and so go by rules or a record that have since changed. */
export const IN_FLIGHT = 45 * SECOND
export const MAX_LAG = 20 * SECOND
const OLDEST_ANSWER = RECHECK_PERIOD + HOUR
/** Faults that are no excuse for a 503 to anyone, but to the owner of the address that fails. */
const SMALL_FAULTS = [
  'badAddress',
  'roleAboveBot',
  'roleBesideBot',
  'strugglingDiscord',
  'appsDown',
  'massSale',
  'typo',
]

/** Someone's try at the door, and how it ended. */
export interface Knock {
  kind: 'sign-in' | 'session' | 'ticket'
  person: Person
  replica: Replica
  startedAt: number
  roles?: string[]
  code?: string
}

export type Judge = ReturnType<typeof createJudge>

export function createJudge(world: World, read: (sql: string) => Promise<never[]>) {
  /** The first breach of each invariant. A run goes on, so that one fault cannot hide another. */
  const breaches = new Map<string, { what: string; line: number }>()
  const knocks: Knock[] = []
  const roleEvents: number[] = []
  /** By person and asset: the database is known to have had an answer as of this time or later. */
  const storedAsOf = new Map<string, number>()
  const refusedAt = new Map<string, number>()
  const byUserId = new Map<string, Person>()
  const joinedAt = new Map<Person, number>()
  let liveLogins = new Map<string, Person>()
  let lastAuditId = 0

  function check(invariant: keyof typeof INVARIANTS, holds: boolean, what: string) {
    if (holds || breaches.has(invariant)) return
    world.say(`BROKEN, ${invariant}: ${what}`)
    breaches.set(invariant, { what, line: world.log.length })
  }

  const answers = (asset: Asset, wallet: string) => world.chainOf(asset).answersAbout(asset, wallet)
  const rulesSince = (time: number) => world.rules.since(time - IN_FLIGHT)
  const isSteady = (person: Person, time: number) =>
    Math.max(world.rules.changedAt, person.wallets.changedAt) < time - IN_FLIGHT

  /** Whether the answers that `count` show that someone has a role, or lacks it, by any rules and wallets since `time`. */
  function isShown(
    person: Person,
    role: string,
    has: boolean,
    time: number,
    counts: (a: Answer, of: Asset) => boolean,
  ) {
    const says = (asset: Asset, wallet: string) =>
      answers(asset, wallet).some((a) => a.isHeld === has && counts(a, asset))
    const quantifier = has ? 'some' : 'every'
    return rulesSince(time).some(({ roles }) =>
      person.wallets
        .since(time - IN_FLIGHT)
        .some((wallets) => (roles[role] ?? [])[quantifier]((asset) => wallets[quantifier]((id) => says(asset, id)))),
    )
  }
  const heardSince = (time: number) => (answer: Answer) => answer.heardAt >= time

  /** The database has taken one of these answers, so it must never again go by one that is older than them all. */
  function noteStored(person: Person, role: string, has: boolean, counts: (a: Answer, of: Asset) => boolean) {
    const assets = world.rules.now.roles[role] ?? []
    // Of several assets, there is no telling which one gave the role.
    if (has && assets.length > 1) return
    for (const asset of assets) {
      const taken = person.wallets.now.flatMap((id) => answers(asset, id)).filter((a) => a.isHeld === has)
      const times = taken.filter((answer) => counts(answer, asset)).map(({ asOf }) => asOf)
      const key = `${person.name} ${asset}`
      if (times.length > 0) storedAsOf.set(key, Math.max(storedAsOf.get(key) ?? 0, Math.min(...times)))
    }
  }

  function checkRoleEvent(person: Person, role: string, has: boolean) {
    const [now, what] = [Date.now(), `${person.name} ${has ? 'gains' : 'loses'} ${role}`]
    world.say(`  ${what}`)
    check('oneEvent', person.record.now.includes(role) !== has, `${what} twice`)
    person.record.set(toggled(person.record.now, role, has))

    // New rules or wallets start the record afresh, and heights that are false give no order.
    const hasOrder = isSteady(person, now) && !hasFelt(['falseHeight', 'reset'], now)
    if (!hasOrder) for (const key of storedAsOf.keys()) if (key.startsWith(`${person.name} `)) storedAsOf.delete(key)
    const isNewest = (answer: Answer, asset: Asset) =>
      answer.heardAt >= now - OLDEST_ANSWER - IN_FLIGHT &&
      answer.asOf >= (storedAsOf.get(`${person.name} ${asset}`) ?? 0)
    if (isShown(person, role, has, now, isNewest)) return hasOrder && noteStored(person, role, has, isNewest)
    const isByOlder = isShown(person, role, has, now, heardSince(now - 2 * SECOND))
    check(
      isByOlder ? 'newestAnswer' : 'sureAnswer',
      false,
      `${what}, which no ${isByOlder ? 'newer' : 'sure'} answer says`,
    )
  }

  const hasFelt = (faults: string[], time: number) => world.faultsSince(time).some((name) => faults.includes(name))

  function followAudit({ id, event, userId, account, detail }) {
    lastAuditId = Number(id)
    const person = byUserId.get(userId) ?? world.people.find(({ wallet }) => wallet.account === account)
    if (!person || !userId) return
    if (!byUserId.has(userId)) joinedAt.set(person, Date.now())
    person.userId = userId
    byUserId.set(userId, person)
    if (event === 'role_gained' || event === 'role_lost') {
      roleEvents.push(lastAuditId)
      checkRoleEvent(person, detail, event === 'role_gained')
    } else if (event === 'role_granted' || event === 'role_ungranted')
      person.grants.set(toggled(person.grants.now, detail, event === 'role_granted'))
    else if (event === 'account_linked' || event === 'account_unlinked')
      person.wallets.set(toggled(person.wallets.now, person.spare.id, event === 'account_linked'))
    else if (event === 'user_disabled' || event === 'user_enabled') person.isBanned.set(event === 'user_disabled')
    else if (event === 'discord_connected' || event === 'discord_disconnected')
      person.isOnDiscord.set(event === 'discord_connected')
  }

  /** Whether, by the stored record, someone has lately been entitled to what needs `role`, or has lately not been. */
  function wasLately(isEntitled: boolean, person: Person, role: string) {
    const time = Date.now() - IN_FLIGHT
    const entitles = ({ require = role }: Rules, roles: string[]) => roles.includes(role) && roles.includes(require)
    const held = person.record
      .since(time)
      .flatMap((own) => person.grants.since(time).map((given) => [...own, ...given]))
    const verdicts = rulesSince(time).flatMap((rules) => held.map((roles) => entitles(rules, roles)))
    const bans = person.isBanned.since(time)
    return isEntitled
      ? verdicts.includes(true) && bans.includes(false)
      : verdicts.includes(false) || bans.includes(true)
  }

  async function checkDatabase() {
    const [events, rows] = await Promise.all([
      read(`select id, event, "userId", account, detail from walletgate_audit where id > ${lastAuditId} order by id`),
      read(`select 'role' as kind, "userId", role as name from walletgate_held_roles
        union all select 'login', "userId", id from walletgate_logins`),
    ])
    for (const event of events) followAudit(event)

    const held = rows.filter(({ kind }) => kind === 'role')
    const told = world.people.reduce((sum, { record }) => sum + record.now.length, 0)
    const isSame =
      held.length === told && held.every(({ userId, name }) => byUserId.get(userId).record.now.includes(name))
    check('oneEvent', isSame, 'the stored roles are not what the events add up to')

    const logins = new Map(
      rows.flatMap(({ kind, userId, name }) => (kind === 'login' ? [[name, byUserId.get(userId)]] : [])),
    )
    for (const [id, person] of liveLogins)
      if (!logins.has(id)) check('noLossInDoubt', wasLately(false, person, APP_ROLE), `${person.name}'s login is ended`)
    liveLogins = logins
  }

  function checkDiscordChange({ id, role, isGiven }) {
    const person = world.people.find(({ discordId }) => discordId === id)
    const what = `Discord ${isGiven ? 'gives' : 'takes'} ${person.name}'s ${role}`
    world.say(`  ${what}`)
    const connections = person.isOnDiscord.since(Date.now() - IN_FLIGHT)
    if (isGiven) check('noEntryInDoubt', connections.includes(true) && wasLately(true, person, role), what)
    else check('noLossInDoubt', connections.includes(false) || wasLately(false, person, role), what)
  }

  function checkKnock(knock: Knock) {
    const { person, startedAt, roles, code } = knock
    if (roles) return checkEntry(knock)
    if (code === 'ACCESS_DENIED') return checkRefusal(knock)
    if (code !== 'CHAIN_UNAVAILABLE' && code !== 'STORE_UNAVAILABLE') return
    const faults = world.faultsSince(startedAt)
    const isOwnFault = faults.includes('badAddress') && person === world.cast[0]
    const isExcused = isOwnFault || faults.some((name) => !SMALL_FAULTS.includes(name))
    check('smallFault', isExcused, `${person.name} gets ${code}, though no fault touches them`)
  }

  function checkEntry({ kind, person, replica, startedAt, roles }: Knock) {
    const what = `${person.name}'s ${kind} on ${replica.name}`
    const grants = person.grants.since(startedAt).flat()
    const isUsable = heardSince(startedAt - OLDEST_ANSWER)
    // A sign-in may share a read that had just begun.
    const isOwn = (answer: Answer) => answer.heardBy === replica.machine.id && answer.heardAt >= startedAt - 2 * SECOND
    const mayEnter = rulesSince(startedAt).some(({ require }) => !require || roles.includes(require))
    check('noEntryInDoubt', mayEnter && person.isBanned.since(startedAt).includes(false), `${what} is let in`)

    for (const role of roles.filter((each) => !grants.includes(each))) {
      const isEarned = isShown(person, role, true, startedAt, kind === 'sign-in' ? isOwn : isUsable)
      check('noEntryInDoubt', isEarned, `${what} has ${role}, with no answer that is new enough`)
      if (kind === 'sign-in' && isSteady(person, startedAt)) noteStored(person, role, true, isOwn)
    }

    for (const role of Object.keys(world.rules.now.roles).filter((each) => kind === 'ticket' && !roles.includes(each)))
      check(
        'wholeTicket',
        isShown(person, role, false, startedAt, isUsable),
        `${what} lacks ${role}, which is in doubt`,
      )

    const refusal = refusedAt.get(`${person.name} ${replica.name}`)
    if (refusal <= startedAt && isSteady(person, refusal) && !grants.includes(world.rules.now.require))
      check('refusedStaysOut', hasHeldSince(person, world.rules.now.require, refusal), `${what} is let in again`)
  }

  function checkRefusal({ kind, person, replica, startedAt }: Knock) {
    const isUsable = heardSince(startedAt - OLDEST_ANSWER)
    const isSure = rulesSince(startedAt).some(
      ({ require }) => require && isShown(person, require, false, startedAt, isUsable),
    )
    check('sureAnswer', isSure, `${person.name}'s ${kind} is refused, which no sure answer says`)

    // A refusal binds a replica if it has just read for itself that the token is gone.
    const { require } = world.rules.now
    const isOwnAndTrue = ({ heardBy, heardAt, asOf }: Answer) =>
      heardBy === replica.machine.id && heardAt >= startedAt && !hasHeldSince(person, require, asOf)
    if (require && isShown(person, require, false, startedAt, isOwnAndTrue))
      refusedAt.set(`${person.name} ${replica.name}`, Date.now())
  }

  function hasHeldSince(person: Person, role: string, time: number) {
    const wallets = person.wallets.since(time).flat()
    const assets = rulesSince(time).flatMap(({ roles }) => roles[role] ?? [])
    return assets.some((asset) => wallets.some((id) => world.chainOf(asset).hasHeldSince(asset, id, time)))
  }

  return {
    breaches,
    check,
    knocks,

    async isSyncRunning() {
      const [row] = await read('select state from walletgate_passes')
      return 'running' in JSON.parse(row?.state ?? '{}')
    },

    /** Judges all that has happened since time last moved. */
    async checkStep() {
      if (world.hasWritten) {
        world.hasWritten = false
        await checkDatabase()
      }
      for (const change of world.discord.changes.splice(0)) checkDiscordChange(change)
      for (const knock of knocks.splice(0)) checkKnock(knock)
    },

    /** Takes the reply of the admin's `GET /roles`. */
    checkLastSync({ lastSync, held = [] }) {
      if (!lastSync || lastSync.unanswered > 0 || held.length > 0) return
      const startedAt = Date.parse(lastSync.startedAt)
      // The brake may have held that sync back, or a wrong clock have dated it.
      if (hasFelt(['zeros', 'massSale', 'clockAhead'], startedAt)) return
      const from = startedAt - (hasFelt(['laggingNode'], startedAt) ? MAX_LAG + 5 * SECOND : 0)
      // Someone whose first sign-in was still under way was no user yet, so the sync could not have asked about them.
      for (const person of world.people.filter((each) => !(joinedAt.get(each) > startedAt)))
        for (const role of person.record.now)
          check('fullSync', hasHeldSince(person, role, from), `${person.name} keeps ${role} through a sync`)
    },

    /** `listed` is the admin's list of users, and `atTheDoor` says what a person's session or sign-in gets. */
    async checkRecovery(listed, atTheDoor: (person: Person) => Promise<Knock>) {
      const isRight = (where: string, person: Person, found: string[], truth: string[]) => {
        const [has, due] = [found, truth].map((roles) => [...new Set(roles)].sort().join() || 'nothing')
        check('recovery', has === due, `${where} has ${has} for ${person.name}, and the truth is ${due}`)
      }
      for (const person of byUserId.values()) {
        const roles = [...world.rolesByRule(person), ...person.grants.now]
        const { require } = world.rules.now
        const isAdmitted = !person.isBanned.now && (!require || roles.includes(require))
        const { currentRoles } = listed.find(({ id }) => id === person.userId)
        if (!person.isBanned.now) isRight('the list', person, currentRoles, roles)

        const mapped = roles.filter((role) => isAdmitted && person.isOnDiscord.now && role in MAPPING)
        isRight('Discord', person, world.discord.rolesOf(person.discordId), mapped)

        for (const [id] of [...world.logins].filter(([, owner]) => owner === person)) {
          const isLoggedIn = !world.apps.loggedOut.has(id)
          check('recovery', !isLoggedIn || (isAdmitted && roles.includes(APP_ROLE)), `the app keeps ${person.name} in`)
          check('recovery', isLoggedIn === liveLogins.has(id), `the app is wrong about a login of ${person.name}'s`)
        }
      }
      const sent = [...world.apps.webhooks.values()].sort((a, b) => a - b)
      check(
        'oneEvent',
        sent.join() === roleEvents.join(),
        `${sent.length} webhooks tell of ${roleEvents.length} events`,
      )

      // The door comes last, since a knock would mend the record.
      for (const person of world.cast) {
        const roles = [...world.rolesByRule(person), ...person.grants.now]
        const { require } = world.rules.now
        const refusal = person.isBanned.now ? 'USER_DISABLED' : require && !roles.includes(require) && 'ACCESS_DENIED'
        const knock = await atTheDoor(person)
        isRight('the door', person, knock.roles ?? [knock.code], refusal ? [refusal] : roles)
      }
    },
  }
}

const toggled = (items: string[], item: string, isIn: boolean) => [
  ...items.filter((other) => other !== item),
  ...(isIn ? [item] : []),
]
