// From what an operator types in a search to what the store looks for.
import { isId } from '../../util/id.ts'
import type { Engine } from '../core/engine.ts'
import type { Input } from '../core/inputs.ts'
import type { TextMatch, UserFilter } from '../core/store/search.ts'
import { isUsername, toUsername } from '../users/username.ts'

const MAX_WORDS = 6
// Fewer characters than this end too many addresses to be meant as the end of one.
const SHORTEST_END = 4

export async function toUserFilter(
  engine: Engine,
  { q, role, hasRole, disabled }: Input<'userFilter'>,
): Promise<UserFilter> {
  const id = q ? await findId(engine, q.toLowerCase()) : undefined
  return {
    id,
    text: q && !id ? toTextMatch(q) : undefined,
    grantedRole: role ?? undefined,
    hasRole: hasRole ?? undefined,
    isDisabled: disabled ?? undefined,
  }
}

/** Apps know a user by their id, by an email address that is made from it, and by a username that is a hash of it. */
async function findId({ store }: Engine, q: string): Promise<string | undefined> {
  const [id] = q.split('@')
  if (isId(id)) return id
  return isUsername(q) ? store.findUserId((each) => toUsername(each) === q) : undefined
}

function toTextMatch(q: string): TextMatch {
  // An address may come with its chain, before it or after.
  const address = q.toLowerCase().replace(/^[\w-]+:(?:\w+:)?(?=0x|\w{32})|^solana:\w+:|(?<=^\S{11,}) on \w[\w ]*$/g, '')
  const [, start, end] = /^([\da-z]*)(?:…|\.{2,})([\da-z]*)$/.exec(address) ?? []
  if (start || end)
    return { words: [], addresses: [{ start: start ?? '', end: end ?? '' }], prefix: start || undefined }

  const words = q
    .split(/[\s,]+/)
    .filter(Boolean)
    .slice(0, MAX_WORDS)
  if (!/^[\da-z]+$/.test(address)) return { words, addresses: [] }
  const asStart = { start: address, end: '' }
  if (/^0x[\da-f]+$|^(?![\da-f]+$)\w{32,}$/.test(address)) return { words, addresses: [asStart], prefix: address }
  return { words, addresses: address.length < SHORTEST_END ? [asStart] : [asStart, { start: '', end: address }] }
}
