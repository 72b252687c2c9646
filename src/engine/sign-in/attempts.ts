import { sha256Hex } from '#digest'
import { AuthError } from '../../errors.ts'
import { textToHex } from '../../message/hex.ts'
import { createNonce } from '../../message/nonce.ts'
import { familyOfAccount } from '../../verify/families.ts'
import type { Family } from '../../verify/family.ts'
import { type Caller, checkOrigin } from '../core/caller.ts'
import type { Engine } from '../core/engine.ts'
import { toTime } from '../core/public-shapes.ts'
import { nonceMismatch } from '../core/refusals.ts'
import type { Site } from '../core/sites.ts'
import type { Attempt, AttemptKind } from '../core/store/attempts.ts'
import { sweepWhenDue } from '../core/sweep.ts'

/** The route at which an attempt is redeemed, and what ties it to the client that asked. */
export interface Binding {
  kind: AttemptKind
  /** A cookie's value, a secret, or a session's id. */
  value: string
}

export interface IssuedNonce {
  nonce: string
  expiresAt: string
}

export interface IssuedChallenge extends IssuedNonce {
  message: string
  hex: string
}

interface ChallengeRequest {
  address: string
  chainId?: number | null | undefined
  expiresIn?: number | null | undefined
}

const TICKET_MARK = 'ticket_'

/** Binds an attempt to a new secret, for a client that keeps no cookie. */
export async function bindBySecret<Issued extends object>(
  kind: 'bearer' | 'ticket' | 'graphql',
  issue: (binding: Binding) => Promise<Issued>,
): Promise<Issued & { secret: string }> {
  const secret = (kind === 'ticket' ? TICKET_MARK : '') + createNonce()
  return { ...(await issue({ kind, value: secret })), secret }
}

/** Tells a route which way to go without a read. The attempt's own kind is still checked. */
export function isForTicket(secret: string | null | undefined): secret is `${typeof TICKET_MARK}${string}` {
  return Boolean(secret?.startsWith(TICKET_MARK))
}

/** Starts an attempt for which the client writes the message. */
export async function issueNonce(
  engine: Engine,
  caller: Caller,
  binding: Binding,
  expiresIn?: number | null,
): Promise<IssuedNonce> {
  if (!engine.config.clientMessagesEnabled) {
    throw new AuthError('NOT_FOUND', 'This server signs in only text that it wrote. Ask for a challenge, not a nonce.')
  }
  checkOrigin(engine, caller, modeOf(binding.kind))
  const attempt = newAttempt(engine, binding, expiresIn)
  await add(engine, caller, attempt)
  return { nonce: attempt.nonce, expiresAt: toTime(attempt.expiresAt) }
}

/** Starts an attempt for which the server writes the message. */
export async function issueChallenge(
  engine: Engine,
  caller: Caller,
  binding: Binding,
  request: ChallengeRequest,
  statement: string = engine.config.signInStatement,
): Promise<IssuedChallenge> {
  const { config, sites } = engine
  // Another site must not be able to replace the cookie that a pending sign-in is bound to.
  if (binding.kind === 'cookie') checkOrigin(engine, caller)
  const { address } = request
  const chainId = request.chainId ?? config.chains?.[0] ?? 1
  const family = familyOfAccount(address)
  family.checkAddress(address)
  checkFamilyEnabled(engine, family)
  family.checkSigner({ address, chainId }, config.chains)

  const attempt = newAttempt(engine, binding, request.expiresIn)
  const site = sites.find(({ origin }) => origin === caller.origin) ?? (sites[0] as Site)
  const { nonce } = attempt
  const expiresAt = toTime(attempt.expiresAt)
  const message = family.formatMessage({
    domain: site.host,
    address,
    statement: statement || undefined,
    uri: site.origin,
    version: '1',
    chainId,
    nonce,
    issuedAt: toTime(attempt.createdAt),
    expirationTime: expiresAt,
  })
  await add(engine, caller, { ...attempt, message })
  return { nonce, message, hex: textToHex(message), expiresAt }
}

export function modeOf(kind: AttemptKind): 'cookie' | 'bearer' {
  return kind === 'cookie' ? kind : 'bearer'
}

export function checkFamilyEnabled({ config }: Engine, { name, standard }: Family): void {
  if (!config.families.includes(name)) throw new AuthError('UNSUPPORTED_CHAIN', `${standard} is switched off here.`)
}

export async function findLiveAttempt({ config, store }: Engine, nonce: string): Promise<Attempt> {
  const attempt = /^[A-Za-z\d]{8,64}$/.test(nonce) ? await store.findAttempt(nonce) : undefined
  if (!attempt || attempt.expiresAt <= config.now()) throw nonceMismatch()
  return attempt
}

export function expiryOf({ config }: Engine, expiresIn: number | null | undefined, from = config.now()): number {
  return from + Math.max(config.challengePeriod, (expiresIn ?? 0) * 1000)
}

function newAttempt(engine: Engine, binding: Binding, expiresIn?: number | null): Attempt {
  const createdAt = engine.config.now()
  return {
    nonce: createNonce(),
    kind: binding.kind,
    bindingHash: sha256Hex(binding.value),
    message: null,
    createdAt,
    expiresAt: expiryOf(engine, expiresIn, createdAt),
  }
}

async function add(engine: Engine, caller: Caller, attempt: Attempt): Promise<void> {
  await caller.charge?.()
  sweepWhenDue(engine)
  await engine.store.addAttempt(attempt)
}
