// A ticket tells an app that has its own users "this visitor controls this wallet, now". It comes by the same checks and
// the same transaction as a session, in place of one, so that nothing stays in the browser.
import { sha256Hex } from '#digest'
import { MINUTE_MS } from '../../util/duration.ts'
import { randomSecret } from '../../util/random.ts'
import type { Caller } from '../core/caller.ts'
import type { Engine } from '../core/engine.ts'
import type { HandoffRecord } from '../core/store/handoffs.ts'
import type { SignedAttempt } from '../sign-in/check.ts'
import { checkHandoffCode } from '../sign-in/handoff.ts'
import { redeem } from '../sign-in/sign-in.ts'

export interface IssuedTicket {
  ticket: string
}

const LIFE_MS = 2 * MINUTE_MS

export async function signInForTicket(
  engine: Engine,
  caller: Caller,
  { message, signature, secret }: { message: string; signature: string; secret: string },
): Promise<IssuedTicket> {
  await caller.charge?.()
  return issueTicket(engine, caller, { message, signature, kind: 'ticket', bindings: [secret] })
}

export async function finishHandoffForTicket(
  engine: Engine,
  caller: Caller,
  id: string,
  code: string,
  secret: string,
): Promise<IssuedTicket> {
  const { signedAttempt, handoff } = await checkHandoffCode(engine, caller, id, code, {
    kind: 'ticket',
    bindings: [secret],
  })
  return issueTicket(engine, caller, signedAttempt, handoff)
}

async function issueTicket(
  engine: Engine,
  caller: Caller,
  signedAttempt: SignedAttempt,
  handoff?: HandoffRecord,
): Promise<IssuedTicket> {
  const ticket = randomSecret()
  await redeem(engine, caller, signedAttempt, { handoff }, ({ userId, proof, fields, at }) => ({
    ticket: {
      ticketHash: sha256Hex(ticket),
      userId,
      account: proof.account,
      address: proof.address,
      chainId: fields.chainId,
      // The checks have made the two agree, but for an installed app, whose messages name the server.
      origin: caller.origin ?? new URL(fields.uri).origin,
      isHandedOff: handoff ? 1 : 0,
      expiresAt: at + LIFE_MS,
    },
  }))
  return { ticket }
}
