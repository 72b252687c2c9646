// A contract can change its mind, as when a Safe replaces an owner. ERC-4361 asks that its sessions then end.

import { AuthError } from '../../errors.ts'
import { showAccount } from '../../message/chain-names.ts'
import { isFuture } from '../../util/duration.ts'
import { findProof } from '../../verify/prove.ts'
import type { Engine } from '../core/engine.ts'
import { sessionExpired } from '../core/refusals.ts'
import { isOutage, OUTAGE_GRACE_MS } from '../core/single-flight.ts'
import type { SessionRecord } from '../core/store/sessions.ts'

export function isProofDue({ config }: Engine, checkedAt: number, graceMs = 0): boolean {
  const now = config.now()
  return now >= checkedAt + config.recheckPeriod + graceMs || isFuture(checkedAt, now)
}

export async function recheckWhenDue(engine: Engine, session: SessionRecord, checkedAt: number): Promise<void> {
  if (!isProofDue(engine, checkedAt)) return
  try {
    await engine.singleFlight(`proof ${session.proofId}`, () => recheck(engine, session))
  } catch (error) {
    if (!isOutage(error) || isProofDue(engine, checkedAt, OUTAGE_GRACE_MS)) throw error
  }
}

async function recheck(engine: Engine, session: SessionRecord): Promise<void> {
  const { config, store, chains } = engine
  const { proofId, userId, account, address, chainId } = session
  const proof = proofId && (await store.findProof(proofId))
  if (!proof) throw sessionExpired()
  const at = config.now()
  // Another request or replica may have checked since this session was read.
  if (!isProofDue(engine, proof.checkedAt)) return
  if (!chains.has(chainId)) {
    throw new AuthError(
      'CHAIN_UNAVAILABLE',
      `Chain ${chainId} no longer has an RPC endpoint, so ${showAccount(account)} cannot be checked.`,
    )
  }

  const signed = { text: proof.message, signature: proof.signature, address, chainId }
  const known = { knownBlock: proof.blockNumber, knownAt: proof.checkedAt }
  const stillValid = await findProof(signed, chains, known).catch((error: unknown) => {
    config.onError(error)
    throw error
  })
  // The chain has approved, so a database that cannot note it refuses nobody.
  if (stillValid)
    return store.confirmProof(proof, at, stillValid.blockNumber ?? proof.blockNumber).catch(config.onError)

  const subject = { userId, account, sessionId: proof.id, detail: 'as the contract no longer approves the signature' }
  await store.revokeSessions({ userId, proofId: proof.id }, { at, event: 'signature_invalidated', ...subject })
  throw new AuthError(
    'SESSION_EXPIRED',
    `${showAccount(account)} no longer approves the signature of this session. Sign in again.`,
  )
}
