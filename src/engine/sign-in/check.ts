// The checks between a signed message and a proven account, cheapest first. None of them spends the attempt.

import { LRUCache } from 'lru-cache'
import { sha256Hex } from '#digest'
import type { Chains } from '../../chain/chains.ts'
import { AuthError } from '../../errors.ts'
import type { MessageFields } from '../../message/fields.ts'
import { readRecap } from '../../message/recap/statement.ts'
import { checkTimes } from '../../verify/checks.ts'
import { familyOfMessage } from '../../verify/families.ts'
import type { Proof } from '../../verify/prove.ts'
import { checkSignatureSize } from '../../verify/signature.ts'
import { type Caller, checkOrigin } from '../core/caller.ts'
import type { Engine } from '../core/engine.ts'
import { nonceMismatch } from '../core/refusals.ts'
import { checkSite } from '../core/sites.ts'
import type { Attempt, AttemptKind } from '../core/store/attempts.ts'
import type { Owner } from '../core/store/users.ts'
import { checkFamilyEnabled, findLiveAttempt, modeOf } from './attempts.ts'

/** A signed message, presented at one route with whatever bindings the caller has. */
export interface SignedAttempt {
  message: string
  signature: string
  kind: AttemptKind
  bindings: readonly string[]
  /** The one that the message belongs to, if the caller has read it already. */
  attempt?: Attempt
}

export interface CheckedAttempt {
  fields: MessageFields
  proof: Proof
  owner: Owner
  /** Counts a round of RPC calls against the attempt, and throws if it has had too many. */
  beforeRpc(): Promise<void>
}

const CHAIN_CHECK_SPACING_MS = 900
// How far an attempt may run ahead of that pace. Someone who only knows the nonce cannot use up its owner's share.
const CHAIN_CHECK_BURST_MS = { bound: 9000, unbound: 2700 }
// Nearly every attempt asks the chain once, so its first turn in each process is free, and costs no write.
const hasAskedChain = new LRUCache<string, true>({ max: 10_000 })

export async function checkSignedAttempt(
  engine: Engine,
  caller: Caller,
  signedAttempt: SignedAttempt,
  chains: Chains = engine.chains,
): Promise<CheckedAttempt> {
  const { config, store } = engine
  const { message, signature, kind, bindings } = signedAttempt
  const isBound = bindings.length > 0
  checkSignatureSize(signature)
  const family = familyOfMessage(message)
  checkFamilyEnabled(engine, family)
  const fields = family.parseMessage(message)
  // A ReCap grants nothing here, but what the user was shown must be what they signed.
  readRecap(fields)
  checkOrigin(engine, caller, modeOf(kind))
  // An app's own origin is no site that a wallet could check, so its messages name the server's.
  checkSite(
    engine.sites,
    fields,
    config.appOrigins.includes(caller.origin as string) ? config.apiOrigin : caller.origin,
  )
  family.checkSigner(fields, config.chains)
  checkTimes(fields, config.now())
  // Read together, in one round trip. Nearly every sign-in is by a key.
  const keyAccount = family.keyAccount(fields.address)
  const [attempt, keyOwner] = await Promise.all([
    signedAttempt.attempt ?? findLiveAttempt(engine, fields.nonce),
    store.findOwner(keyAccount),
  ])
  checkAttempt(engine, attempt, signedAttempt)

  const signed = { text: message, signature, address: fields.address, chainId: fields.chainId }
  const beforeRpc = (): Promise<void> => paceChainChecks(engine, attempt, isBound)
  const proof = await family.prove(signed, chains, { beforeRpc })
  // A contract's signatures are often public, so holding one shows nothing about who asked.
  if (proof.method === 'contract' && !isBound) throw bindingMissing(kind)
  // `expiresIn` is for multisigs. A key needs no longer than anyone else.
  if (proof.method === 'key' && config.now() >= attempt.createdAt + config.challengePeriod) throw nonceMismatch()
  const owner = proof.account === keyAccount ? keyOwner : await store.findOwner(proof.account)
  return { fields, proof, owner, beforeRpc }
}

function checkAttempt({ config }: Engine, attempt: Attempt, { message, kind, bindings }: SignedAttempt): void {
  if (bindings.length === 0 && kind !== 'graphql') throw bindingMissing(kind)
  const isAnothers = bindings.length > 0 && !bindings.some((binding) => sha256Hex(binding) === attempt.bindingHash)
  if (attempt.kind !== kind || isAnothers) throw nonceMismatch()
  if (attempt.message === null ? !config.clientMessagesEnabled : attempt.message !== message) {
    throw new AuthError(
      'MESSAGE_MISMATCH',
      'The message is not the text that the server wrote. Sign that text unchanged.',
    )
  }
}

async function paceChainChecks(engine: Engine, attempt: Attempt, isBound: boolean): Promise<void> {
  if (!hasAskedChain.has(attempt.nonce)) return void hasAskedChain.set(attempt.nonce, true)
  const burstMs = CHAIN_CHECK_BURST_MS[isBound ? 'bound' : 'unbound']
  if (await engine.store.reserveChainCheck(attempt.nonce, engine.config.now(), CHAIN_CHECK_SPACING_MS, burstMs)) return
  // A concurrent request may have spent it.
  await findLiveAttempt(engine, attempt.nonce)
  throw new AuthError('RATE_LIMITED', 'This sign-in is being checked too often. Try once a second.', {
    retryAfterSeconds: 1,
  })
}

function bindingMissing(kind: AttemptKind): AuthError {
  return new AuthError(
    'BINDING_MISSING',
    kind === 'cookie'
      ? 'Neither the attempt cookie nor a secret came with the signature. Send credentials with both requests; ' +
          'browsers hold back cross-site cookies, so a page on another site needs bearer mode.'
      : 'Send the secret that came with the challenge.',
  )
}
