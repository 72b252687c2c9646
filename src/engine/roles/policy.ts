// Which rules are in force. Every engine decides its own door by its own rules, but the database names one set as the
// policy, and only the engines that have that set may write. It rides on requests, since an embedded engine has no timer.
import { sha256Hex } from '#digest'
import { type Rules, readRules } from '../../access/rules.ts'
import { AuthError } from '../../errors.ts'
import { isFuture } from '../../util/duration.ts'
import { type Engine, runInBackground } from '../core/engine.ts'
import type { PolicyRecord } from '../core/store/policy.ts'
import type { RulesRecord } from '../core/store/rules.ts'

/** An engine's own rules, as it would put them in force. */
export interface Claimant extends Pick<PolicyRecord, 'source' | 'hash'> {
  isEmpty: boolean
  /** `starting` lasts from a start or a reload to the first look at the database. */
  state: 'starting' | 'running' | 'command'
}

const FRESH_MS = 5000
const LEASE_MS = 30_000

const hashes = new WeakMap<Rules, string>()

/** Whether `engine.rules` may be obeyed without asking the database. The hot paths ask this, to spare an `await`. */
export function isPolicyFresh({ config, policy }: Engine): boolean {
  // A clock that is set back must not keep old rules alive.
  return Math.abs(config.now() - policy.readAt) < FRESH_MS
}

/** Whatever decides by `engine.rules` awaits this first. */
export async function refreshPolicy(engine: Engine): Promise<void> {
  if (!isPolicyFresh(engine)) await engine.singleFlight('policy', () => loadPolicy(engine))
}

/** Reads it now. A command puts its rules in force only where it says so, by `mayClaim`. */
export async function loadPolicy(engine: Engine, mayClaim = !engine.isCommand): Promise<void> {
  const { config, store, policy: before } = engine
  const { source } = before
  const now = config.now()
  const found = await store.findPolicy(source === 'database' ? before.storedVersion : undefined)
  const rules = found.storedRules ? compile(engine, found.storedRules) : engine.rules
  const state = engine.isCommand ? 'command' : before.isStarting ? 'starting' : 'running'
  const own: Claimant = { source, hash: hashOf(rules), isEmpty: rules.roles.size === 0, state }

  let { inForce } = found
  const claim = mayClaim ? planClaim(inForce, own, now) : undefined
  if (claim?.hash === inForce?.hash) {
    if (claim) runInBackground(engine, store.replacePolicy(inForce, claim))
  } else if (claim) {
    // A database that cannot be written refuses nobody. These rules are then not in force, and the next look tries again.
    const isOurs = await store.replacePolicy(inForce, claim).catch((error: unknown) => void config.onError(error))
    if (isOurs === false) return loadPolicy(engine, mayClaim)
    if (isOurs) inForce = claim
  }
  // Another read has ended meanwhile, and there is no telling which of the two saw the later state.
  if (engine.policy !== before) return loadPolicy(engine, mayClaim)

  const isInForce = inForce ? inForce.hash === own.hash : own.isEmpty
  engine.rules = rules
  engine.policy = {
    source,
    storedVersion: found.storedRules?.version ?? before.storedVersion,
    version: isInForce ? (inForce?.version ?? 0) : undefined,
    sourceInForce: inForce?.source,
    talliedRoles: new Set(found.talliedRoles),
    isStarting: false,
    readAt: now,
  }
}

/** What to write in place of the policy, if anything: a renewed lease, or the claimant's own rules. */
export function planClaim(inForce: PolicyRecord | undefined, own: Claimant, now: number): PolicyRecord | undefined {
  const { source, hash, isEmpty, state } = own
  const { version = 0, leaseEndsAt = 0 } = inForce ?? {}
  const hasNoRules = isEmpty && source === 'database'
  const leaseLeftMs = isFuture(leaseEndsAt - LEASE_MS, now) ? 0 : leaseEndsAt - now
  const claim = {
    version: hash === inForce?.hash ? version : version + 1,
    source,
    hash,
    leaseEndsAt: hasNoRules ? 0 : state === 'command' ? leaseEndsAt : now + LEASE_MS,
  }

  if (!inForce) return isEmpty ? undefined : claim
  const isSameSource = source === inForce.source
  if (isSameSource && hash === inForce.hash) {
    const isRenewalDue = state !== 'command' && !hasNoRules && leaseLeftMs < (LEASE_MS * 2) / 3
    return isRenewalDue ? claim : undefined
  }
  // Stored rules that were saved anew.
  if (isSameSource && source === 'database') return claim
  // A shell may simply lack the server's settings, so it replaces only a file that no running engine has.
  if (state === 'command') return isSameSource && !isEmpty && leaseLeftMs <= 0 ? claim : undefined
  return leaseLeftMs <= 0 || (state === 'starting' && !isEmpty) ? claim : undefined
}

/** Why this engine may not change anyone's roles, if it may not. */
export function describeOtherRules({ policy }: Engine): string | undefined {
  if (policy.version !== undefined) return undefined
  if (policy.sourceInForce === undefined) return 'These rules are not in force yet, so no role can be changed by them.'
  if (policy.sourceInForce === 'database')
    return 'The rules in force are those in the database, but ACCESS_RULES (or accessRules) gives others here. Remove that setting, or start the server with it.'
  return policy.source === 'database'
    ? 'The rules in force come from a file, but ACCESS_RULES (or accessRules) is not set here. Set it as the server has it, or stop the server that has it.'
    : 'The rules in force come from another file than the one that ACCESS_RULES (or accessRules) gives here. Use the same file everywhere, and reload the server.'
}

function hashOf(rules: Rules): string {
  const hash = hashes.get(rules) ?? sha256Hex(JSON.stringify(rules.given))
  hashes.set(rules, hash)
  return hash
}

function compile(engine: Engine, { json }: RulesRecord): Rules {
  try {
    return readRules(JSON.parse(json), engine, engine.config.onError)
  } catch (cause) {
    const fix = 'Upgrade Walletgate, or replace them with `walletgate rules set`.'
    throw new AuthError('STORE_UNAVAILABLE', `The access rules in the database cannot be read. ${fix}`, { cause })
  }
}
