// Bans on accounts that no user has, and which are therefore in no list of users.
import { hmacSha256Base64url } from '#digest'
import { AuthError } from '../../errors.ts'
import type { Engine } from '../core/engine.ts'
import { readInput } from '../core/inputs.ts'
import { toTime } from '../core/public-shapes.ts'
import type { BanRecord } from '../core/store/members.ts'
import { type Operator, stampOf } from './operator.ts'

export interface Ban {
  id: string
  /** `null` if it was erased, or the audit trail no longer has it. */
  account: string | null
  bannedAt: string
}

/** Newest first. */
export async function listBans({ engine }: Operator, input: unknown): Promise<Ban[]> {
  const { first, after } = readInput('banPage', input)
  const bans: Ban[] = []
  let upTo = after ? timeOf(after) : Number.MAX_SAFE_INTEGER
  while (bans.length < (first ?? 100)) {
    const step = await engine.store.listBans(upTo)
    const oldest = step.at(-1)
    if (!oldest) break
    const shown = step.filter(({ hasUser }) => !hasUser).map((ban) => toBan(engine, ban))
    bans.push(...shown.filter(({ id }) => !after || id < after).sort((a, b) => (a.id < b.id ? 1 : -1)))
    upTo = oldest.bannedAt - 1
  }
  return bans.slice(0, first ?? 100)
}

export async function liftBan(operator: Operator, id: string): Promise<void> {
  const { engine } = operator
  const ban = (await engine.store.listBans(timeOf(id))).find((each) => !each.hasUser && toBan(engine, each).id === id)
  if (!ban || !(await engine.store.liftBan(ban, stampOf(operator))))
    throw new AuthError('NOT_FOUND', 'There is no such ban. It may have been lifted already.')
}

/** The stored hash is no id, since trying every known address against it would bring back an erased one. */
function toBan({ config }: Engine, { accountHash, account, bannedAt }: BanRecord): Ban {
  const digest = hmacSha256Base64url(config.secret, `ban ${accountHash}`).slice(0, 16)
  return { id: `${String(bannedAt).padStart(13, '0')}-${digest}`, account, bannedAt: toTime(bannedAt) }
}

function timeOf(id: string): number {
  return Number(/^\d{13}(?=-)/.exec(id)?.[0] ?? 0)
}
