// Any name can be a role, so a misspelt one is no error. It can only be told by the roles that are in use.
import type { Engine } from '../core/engine.ts'
import { refreshPolicy } from './policy.ts'

interface Uses {
  ruled: string[]
  granted: string[]
  askedByApps: string[]
}

/** Every role that a rule defines, a user has been granted or an app asks for, sorted. */
export async function listRolesInUse(engine: Engine): Promise<string[]> {
  return namesOf(await readUses(engine))
}

/** A warning for each role that looks like a slip: among those just typed, or else among all that are in use. */
export async function findRoleSlips(engine: Engine, typed?: readonly string[]): Promise<string[]> {
  if (typed?.length === 0) return []
  const uses = await readUses(engine)
  const inUse = namesOf(uses)
  const weigh = (role: string): number => Object.values(uses).filter((names) => names.includes(role)).length
  return [...new Set(typed ?? inUse)].flatMap((role) => {
    if (uses.ruled.includes(role)) return []
    const isAsLikely = (other: string): boolean => uses.ruled.includes(other) || weigh(other) >= weigh(role)
    const meant = [...uses.ruled, ...inUse].find(
      (other) => other !== role && looksAlike(role, other) && isAsLikely(other),
    )
    if (meant) return [`The role "${role}" looks like another that is in use. Did you mean "${meant}"?`]
    const isOutOfReach = uses.askedByApps.includes(role) && !uses.granted.includes(role)
    return isOutOfReach
      ? [`An app asks for the role "${role}", but no rule defines it and nobody has been granted it.`]
      : []
  })
}

async function readUses(engine: Engine): Promise<Uses> {
  await refreshPolicy(engine)
  const { rules, store } = engine
  return {
    ruled: [...rules.roles.keys()],
    granted: await store.listGrantedRoles(),
    askedByApps: (await store.listClients()).flatMap(({ role }) => role ?? []),
  }
}

function namesOf(uses: Uses): string[] {
  return [...new Set<string>(Object.values(uses).flat())].sort()
}

function looksAlike(one: string, other: string): boolean {
  const [a, b] = [toKey(one), toKey(other)]
  if (a === b) return true
  if (seriesOf(one) !== seriesOf(other) || Math.min(a.length, b.length) < 5) return false
  // From the first letter that differs: it is wrong, extra, missing, or swapped with the next.
  const at = [...`${a} `].findIndex((letter, index) => letter !== b[index])
  const [x, y] = [a.slice(at), b.slice(at)]
  return x.slice(1) === y.slice(1) || x.slice(1) === y || x === y.slice(1) || `${x[1]}${x[0]}${x.slice(2)}` === y
}

function toKey(role: string): string {
  return role.toLowerCase().replace(/[_.:-]|s$/g, '')
}

/** What sets apart `tier1` and `tier2`, or `team-a` and `team-b`, on purpose. */
function seriesOf(role: string): string {
  return String(role.match(/\d+|[_.:-]\w{1,2}$/g))
}
