// Linking a wallet that is another user's only one deletes that user. If they have never signed in, nothing rests on
// them. If they have, apps may hold data under their id, so the wallet must sign a text that says what it gives up.
import { sha256Hex } from '#digest'
import { AuthError } from '../../errors.ts'
import { showAccount } from '../../message/chain-names.ts'
import { parseAccount } from '../../verify/families.ts'
import type { Engine } from '../core/engine.ts'
import type { FormerOwner, LinkTerms } from '../core/store/links.ts'
import type { IssuedChallenge } from '../sign-in/attempts.ts'

const idOf = (nonce: string): string => sha256Hex(`move ${nonce}`)

/** Notes how the wallet's user stands now. The reply tells nothing of that, since the wallet has not yet signed. */
export async function noteMove({ store }: Engine, address: string, challenge: IssuedChallenge): Promise<void> {
  const payload = digestOf(await store.findFormerOwner(parseAccount(address).account))
  const note = { idHash: idOf(challenge.nonce), payload, expiresAt: Date.parse(challenge.expiresAt) }
  await store.changeArtifacts({ puts: [note] })
}

export async function prepareMoveCheck(
  engine: Engine,
  account: string,
  nonce: string,
): Promise<LinkTerms['checkMove']> {
  const note = await engine.store.findArtifact(idOf(nonce))
  const taken = (why: string, details?: { canMove: true }): AuthError =>
    new AuthError('ACCOUNT_TAKEN', `${showAccount(account)} ${why}`, details)

  return (owner) => {
    if (owner.user.accounts.length > 1) {
      throw taken("is one of another user's wallets. Sign in with it, unlink it there, and then link it here.")
    }
    if (!owner.hasSignedIn) return
    if (!engine.config.userDeletionEnabled) {
      throw taken(
        'has signed in here as a user of its own. Ask an admin to delete that user, and then link it here. Or sign in with it, and link your other wallets there.',
      )
    }
    if (!note) {
      throw taken('has signed in here as a user of its own. You can move it here, which deletes that user.', {
        canMove: true,
      })
    }
    if (note.payload !== digestOf(owner)) {
      throw taken('has a user that has changed since you asked to move it, so nothing was done. Ask again.', {
        canMove: true,
      })
    }
  }
}

function digestOf(owner: FormerOwner | undefined): string {
  const { id, name, email, accounts, grantedRoles } = owner?.user ?? {}
  return sha256Hex(JSON.stringify([id, name, email, accounts, grantedRoles, owner?.lastEventId]))
}
