// A stand-in for Discord's API v10, on loopback. It keeps to the documentation, and tsconfig.json includes it, so that
// its shapes are checked against discord-api-types.
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { text } from 'node:stream/consumers'
import {
  type APIGuild,
  type APIGuildMember,
  type APIPartialGuild,
  type APIRole,
  type APIUser,
  RESTJSONErrorCodes as Codes,
  type GuildMemberFlags,
  GuildMFALevel,
  PermissionFlagsBits,
  type RESTError,
  type RESTPostOAuth2AccessTokenResult,
  type RESTRateLimit,
  type RoleFlags,
  Routes,
} from 'discord-api-types/v10'
import { later } from './needs.ts'

type Reply = [status: number, body?: unknown, headers?: Record<string, string>]

// Too large for a number, as Discord's are.
let lastId = 1_300_000_000_000_000_000n
const newId = () => String(++lastId)
const newUser = (username: string): APIUser => ({
  id: newId(),
  username,
  discriminator: '0',
  global_name: null,
  avatar: null,
})
const refuse = (status: number, code: number, message: string): Reply => [status, { code, message } satisfies RESTError]

export const OUTAGE: Reply = [502, 'Bad Gateway']
export const rateLimit = (seconds: number): Reply => [
  429,
  { message: 'You are being rate limited.', retry_after: seconds, global: false } satisfies RESTRateLimit,
  { 'retry-after': String(seconds), 'x-ratelimit-scope': 'shared' },
]

export async function startDiscord() {
  const bot = { ...newUser('Gate'), bot: true } satisfies APIUser
  const guild: APIPartialGuild & Pick<APIGuild, 'mfa_level'> = {
    id: newId(),
    name: 'Example Club',
    icon: null,
    splash: null,
    mfa_level: GuildMFALevel.None,
  }
  const [clientSecret, botToken] = [`secret-${randomUUID()}`, `bot-${randomUUID()}`]
  const roles = new Map<string, APIRole>()
  const members = new Map<string, APIGuildMember>()
  const codes = new Map<string, { user: APIUser; redirectUri: string | null }>()
  const tokens = new Map<string, APIUser>()

  function addRole(name: string, changes: Partial<APIRole> = {}) {
    const role: APIRole = {
      id: newId(),
      name,
      color: 0,
      colors: { primary_color: 0, secondary_color: null, tertiary_color: null },
      hoist: false,
      position: 1,
      permissions: '0',
      managed: false,
      mentionable: false,
      flags: 0 as RoleFlags,
      ...changes,
    }
    roles.set(role.id, role)
    return role
  }

  function join(user: APIUser, changes: Partial<APIGuildMember> = {}) {
    const since = { joined_at: new Date().toISOString(), flags: 0 as GuildMemberFlags }
    members.set(user.id, { user, roles: [], deaf: false, mute: false, pending: false, ...since, ...changes })
    return user
  }

  addRole('@everyone', { id: guild.id, position: 0 })
  // New roles share the lowest position, as the bot's own does until someone drags it.
  const botRole = addRole('Gate', { managed: true, permissions: String(PermissionFlagsBits.ManageRoles) })
  join(bot, { roles: [botRole.id] })

  function answerOauth(path: string, authorization: string, form: URLSearchParams): Reply {
    if (authorization !== `Basic ${btoa(`${bot.id}:${clientSecret}`)}`) return [401, { error: 'invalid_client' }]
    if (path === Routes.oauth2TokenRevocation()) {
      tokens.delete(String(form.get('token')))
      return [200, {}]
    }
    const grant = codes.get(String(form.get('code')))
    if (form.get('grant_type') !== 'authorization_code' || !grant || grant.redirectUri !== form.get('redirect_uri'))
      return [400, { error: 'invalid_grant' }]
    codes.delete(String(form.get('code')))
    const result: RESTPostOAuth2AccessTokenResult = {
      access_token: `access-${randomUUID()}`,
      refresh_token: `refresh-${randomUUID()}`,
      token_type: 'Bearer',
      expires_in: 604_800,
      scope: 'identify',
    }
    tokens.set(result.access_token, grant.user)
    discord.secrets.push(result.access_token, result.refresh_token)
    return [200, result]
  }

  function answerBot(method: string, path: string): Reply {
    if (path === Routes.user()) return [200, bot]
    const [, , guildId, , userId = '', , roleId = ''] = path.split('/')
    if (guildId !== guild.id || !members.has(bot.id)) return refuse(404, Codes.UnknownGuild, 'Unknown Guild')
    if (path === Routes.guild(guildId)) return [200, guild]
    if (path === Routes.guildRoles(guildId)) return [200, [...roles.values()]]
    const [member, role] = [members.get(userId), roles.get(roleId)]
    if (!member) return refuse(404, Codes.UnknownMember, 'Unknown Member')
    if (method === 'GET' && path === Routes.guildMember(guildId, userId))
      return [200, { ...member, roles: member.roles.filter((id) => roles.has(id)) } satisfies APIGuildMember]
    if (!/^(PUT|DELETE)$/.test(method) || path !== Routes.guildMemberRole(guildId, userId, roleId))
      return refuse(404, Codes.GeneralError, '404: Not Found')
    if (!role) return refuse(404, Codes.UnknownRole, 'Unknown Role')
    if (guild.mfa_level === GuildMFALevel.Elevated && !discord.ownerHasTwoFactor)
      return refuse(403, Codes.TwoFactorAuthenticationIsRequired, 'Two factor is required for this operation')
    const isBelow =
      role.position === botRole.position ? BigInt(role.id) > BigInt(botRole.id) : role.position < botRole.position
    if (!(BigInt(botRole.permissions) & PermissionFlagsBits.ManageRoles) || !isBelow)
      return refuse(403, Codes.MissingPermissions, 'Missing Permissions')
    member.roles = [...member.roles.filter((id) => id !== roleId), ...(method === 'PUT' ? [roleId] : [])]
    return [204]
  }

  const server = createServer(async (request, response) => {
    const { method = '', url = '', headers } = request
    const { authorization = '' } = headers
    const path = url.replace(/^\/api\/v10/, '')
    const body = await text(request).catch(() => '')
    discord.calls.push(`${method} ${path}`)

    function answer(): Reply {
      if (path === url || !headers['user-agent']?.startsWith('DiscordBot (')) return [403, 'Forbidden']
      if (path.startsWith('/oauth2/')) {
        const isForm = method === 'POST' && headers['content-type']?.startsWith('application/x-www-form-urlencoded')
        return isForm
          ? answerOauth(path, authorization, new URLSearchParams(body))
          : [400, { error: 'invalid_request' }]
      }
      const user = tokens.get(authorization.replace(/^Bearer /, ''))
      if (user && path === Routes.user()) return [200, user]
      if (authorization !== `Bot ${discord.botToken}`) return refuse(401, Codes.GeneralError, '401: Unauthorized')
      return answerBot(method, path)
    }

    const [status, reply, extra] = (await discord.fault?.(`${method} ${path}`, answer)) || answer()
    discord.statuses.push(status)
    const type = typeof reply === 'object' ? 'application/json' : 'text/html'
    response.writeHead(status, { 'content-type': type, ...extra })
    response.end(typeof reply === 'object' ? JSON.stringify(reply) : reply)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  later(() => server.close().closeAllConnections())

  const discord = {
    env: {
      DISCORD_CLIENT_ID: bot.id,
      DISCORD_CLIENT_SECRET: clientSecret,
      DISCORD_BOT_TOKEN: botToken,
      DISCORD_GUILD_ID: guild.id,
      DISCORD_API_URL: `http://127.0.0.1:${(server.address() as AddressInfo).port}/api`,
    },
    botToken,
    bot,
    botRole,
    guild,
    ownerHasTwoFactor: false,
    roles,
    members,
    /** The members' access tokens that have not been revoked. */
    tokens,
    /** All that must never be logged or stored. */
    secrets: [clientSecret, botToken],
    calls: [] as string[],
    statuses: [] as number[],
    /** Is waited for, and answers in Discord's place if it gives a reply. `apply` does what was asked all the same. */
    fault: undefined as
      | ((call: string, apply: () => Reply) => Reply | undefined | Promise<Reply | undefined>)
      | undefined,
    newUser,
    addRole,
    join,
    rolesOf: (user: APIUser) =>
      members
        .get(user.id)
        ?.roles.flatMap((id) => roles.get(id)?.name ?? [])
        .sort(),

    /** What the authorize page does when `user` agrees: it gives the URL to go back to. */
    authorize(url: string, user: APIUser) {
      const { origin, pathname, searchParams: query } = new URL(url)
      const asked = [origin + pathname, ...['client_id', 'response_type', 'scope'].map((name) => query.get(name))]
      if (asked.join() !== `https://discord.com/oauth2/authorize,${bot.id},code,identify`)
        throw new Error(`Discord would refuse ${url}`)
      const code = `code-${randomUUID()}`
      codes.set(code, { user, redirectUri: query.get('redirect_uri') })
      discord.secrets.push(code)
      return `${query.get('redirect_uri')}?${new URLSearchParams({ code, state: String(query.get('state')) })}`
    },
  }
  return discord
}
