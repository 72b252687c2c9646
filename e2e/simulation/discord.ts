// A model of one Discord server, which everyone has joined.
import type { Chance } from './chance.ts'
import { SECOND, sleep } from './clock.ts'
import type { Call, Network, Reply } from './network.ts'

export const GUILD = '1300000000000000000'
const BOT = '1300000000000000001'
export const BOT_POSITION = 10
/** The Discord role that each of ours gives. */
export const MAPPING = { member: '1300000000000000011', patron: '1300000000000000012', staff: '1300000000000000013' }

const MANAGE_ROLES = String(1 << 28)
const MISSING_PERMISSIONS = { status: 403, json: { code: 50_013, message: 'Missing Permissions' } }

export function createDiscord(network: Network, chance: Chance) {
  const members = new Map<string, Set<string>>([[BOT, new Set([BOT])]])
  const discord = {
    positions: { member: 1, patron: 2, staff: 3 },
    /** It takes seconds over a change, makes it, and may answer 502 all the same. */
    isStruggling: false,
    /** What the bot has done since this was last emptied. */
    changes: [] as { id: string; role: string; isGiven: boolean }[],
    rolesOf: (id: string) => Object.keys(MAPPING).filter((role) => heldBy(id).has(MAPPING[role])),
  }

  function heldBy(id: string) {
    if (!members.has(id)) members.set(id, new Set())
    return members.get(id)
  }

  const listRoles = () => [
    { id: GUILD, name: '@everyone', position: 0, permissions: '0', flags: 0 },
    { id: BOT, name: 'Gate', position: BOT_POSITION, permissions: MANAGE_ROLES, flags: 0, managed: true },
    ...Object.entries(discord.positions).map(([name, position]) => {
      return { id: MAPPING[name], name, position, permissions: '0', flags: 0 }
    }),
  ]

  async function setRole(id: string, roleId: string, isGiven: boolean): Promise<Reply> {
    const role = Object.keys(MAPPING).find((name) => MAPPING[name] === roleId)
    // Of two roles in one position the lower id ranks higher, and that is the bot's.
    if (discord.positions[role] > BOT_POSITION) return MISSING_PERMISSIONS
    const { isStruggling } = discord
    if (isStruggling) await sleep(chance.between(2, 8) * SECOND)
    if (heldBy(id).has(roleId) !== isGiven) discord.changes.push({ id, role, isGiven })
    heldBy(id)[isGiven ? 'add' : 'delete'](roleId)
    return { status: isStruggling && chance.oneIn(2) ? 502 : 204 }
  }

  // A member's id serves as their OAuth code, and as their access token.
  network.hosts.set('discord.invalid', ({ method, path: [, kind, , part, id, , roleId], headers, body }: Call) => {
    if (kind === 'oauth2') return { json: { access_token: new URLSearchParams(body).get('code') } }
    if (kind === 'users')
      return { json: { id: headers.get('authorization').split('Bearer ')[1] ?? BOT, username: 'a' } }
    if (!part) return { json: { id: GUILD, name: 'Club', mfa_level: 0, features: [] } }
    if (part === 'roles') return { json: listRoles() }
    if (part !== 'members') return { status: 404, json: { code: 0, message: '404: Not Found' } }
    return roleId ? setRole(id, roleId, method === 'PUT') : { json: { user: { id }, roles: [...heldBy(id)] } }
  })
  return discord
}
