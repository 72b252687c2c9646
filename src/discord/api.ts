// The calls that we make. A failure becomes a sentence of our own, since the library's errors carry the request's secrets.
import {
  DiscordAPIError,
  HTTPError,
  type InternalRequest,
  RateLimitError,
  REST,
  RequestMethod,
  type ResponseLike,
} from '@discordjs/rest'
import {
  type APIGuild,
  type APIGuildMember,
  type APIRole,
  type APIUser,
  RESTJSONErrorCodes as Codes,
  GuildMFALevel,
  type RESTPostOAuth2AccessTokenResult,
  Routes,
} from 'discord-api-types/v10'
import { AuthError } from '../errors.ts'
import { isFuture } from '../util/duration.ts'

export interface DiscordSettings {
  clientId: string
  clientSecret: string
  botToken: string
  guildId: string
  apiUrl: string
}

/** Each call throws `DISCORD_UNAVAILABLE` for whatever its result cannot say. */
export interface DiscordApi {
  /** The user who agreed to an OAuth2 code, or `undefined` if Discord does not know the code. */
  identify(code: string, redirectUri: string): Promise<APIUser | undefined>
  readGuild(): Promise<{ name: string; requiresTwoFactor: boolean; roles: APIRole[]; bot: APIGuildMember }>
  findMember(userId: string): Promise<APIGuildMember | undefined>
  /** It is `gone` if the member or the role is, and `forbidden` if the bot may not change that role. */
  setRole(userId: string, roleId: string, isHeld: boolean): Promise<'done' | 'gone' | 'forbidden'>
}

type Call = Partial<InternalRequest> & { authorization?: string; tolerates?: (number | string)[] }

export const AUTHORIZE_URL = 'https://discord.com/oauth2/authorize'

const TIMEOUT_MS = 10_000
// The library sits out a short rate limit. A longer one is the sync's to wait for.
const LONGEST_WAIT_MS = 2000
const NOT_IN_GUILD = 'The bot is not in the Discord server. Invite it, and check DISCORD_GUILD_ID.'
const FORBIDDEN = 'The bot lacks a permission in the Discord server.'
const unanswered = new WeakSet<AuthError>()

export function createApi(settings: DiscordSettings, onError: (error: unknown) => void): DiscordApi {
  const { clientId, clientSecret, botToken, guildId, apiUrl } = settings
  let rest = createClient(apiUrl)
  let usedAt = 0

  async function call<Reply>(fullRoute: `/${string}`, options: Call = {}): Promise<Reply | undefined> {
    const { authorization = `Bot ${botToken}`, tolerates = [], ...request } = options
    // The library would keep to the rate limits that it noted while the clock was ahead.
    if (isFuture(usedAt, Date.now())) rest = createClient(apiUrl)
    usedAt = Date.now()
    try {
      return (await rest.request({
        method: RequestMethod.Get,
        ...request,
        fullRoute,
        // The library forgets a token of its own at the first 401, and would never try again.
        auth: false,
        headers: { authorization },
        signal: AbortSignal.timeout(TIMEOUT_MS),
      })) as Reply
    } catch (error) {
      if (error instanceof DiscordAPIError && tolerates.includes(error.code)) return undefined
      throw toFailure(error, fullRoute)
    } finally {
      usedAt = Math.max(usedAt, Date.now())
    }
  }

  /** A proxy in the way can answer 200 with a page of its own. */
  async function read<Reply>(route: `/${string}`, field: keyof Reply, options?: Call): Promise<Reply | undefined> {
    const reply = await call<Reply>(route, options)
    if (reply === undefined || reply?.[field] !== undefined) return reply
    throw unavailable("What answered is not Discord's API. Check DISCORD_API_URL.")
  }

  const form = (fields: Record<string, string>): Call => ({
    method: RequestMethod.Post,
    authorization: `Basic ${btoa(`${clientId}:${clientSecret}`)}`,
    body: new URLSearchParams(fields),
    passThroughBody: true,
  })

  const api: DiscordApi = {
    async identify(code, redirectUri) {
      const grant = await read<RESTPostOAuth2AccessTokenResult>(Routes.oauth2TokenExchange(), 'access_token', {
        ...form({ grant_type: 'authorization_code', code, redirect_uri: redirectUri }),
        tolerates: ['invalid_grant'],
      })
      if (!grant) return undefined
      try {
        return await read<APIUser>(Routes.user(), 'id', { authorization: `Bearer ${grant.access_token}` })
      } finally {
        const token = { token: grant.access_token, token_type_hint: 'access_token' }
        await call(Routes.oauth2TokenRevocation(), form(token)).catch(onError)
      }
    },

    async readGuild() {
      const self = await read<APIUser>(Routes.user(), 'id')
      const guild = await read<APIGuild>(Routes.guild(guildId), 'name')
      const roles = await read<APIRole[]>(Routes.guildRoles(guildId), 'length')
      const bot = self && (await api.findMember(self.id))
      if (!guild || !roles || !bot) throw unavailable(NOT_IN_GUILD)
      return { name: guild.name, requiresTwoFactor: guild.mfa_level === GuildMFALevel.Elevated, roles, bot }
    },

    findMember: (userId) =>
      read<APIGuildMember>(Routes.guildMember(guildId, userId), 'roles', {
        tolerates: [Codes.UnknownMember, Codes.UnknownUser],
      }),

    async setRole(userId, roleId, isHeld) {
      try {
        const reply = await call(Routes.guildMemberRole(guildId, userId, roleId), {
          method: isHeld ? RequestMethod.Put : RequestMethod.Delete,
          reason: isHeld ? 'Walletgate: the member qualifies' : 'Walletgate: the member does not qualify',
          tolerates: [Codes.UnknownMember, Codes.UnknownRole],
        })
        return reply === undefined ? 'gone' : 'done'
      } catch (error) {
        if (isDiscordFailure(error) && error.message === FORBIDDEN) return 'forbidden'
        throw error
      }
    },
  }
  return api
}

export function isDiscordFailure(error: unknown): error is AuthError {
  return error instanceof AuthError && error.code === 'DISCORD_UNAVAILABLE'
}

/** Whether Discord may have done what was asked, or may yet do it, although the call failed. */
export function isUnanswered(error: unknown): boolean {
  return isDiscordFailure(error) && unanswered.has(error)
}

function createClient(apiUrl: string): REST {
  return new REST({
    api: apiUrl,
    retries: 0,
    // One guild needs few buckets, and a client that is replaced must leave no timer behind.
    hashSweepInterval: 0,
    handlerSweepInterval: 0,
    // After a 429 that names no pause it would repeat at once, and an offset would hide that there is none.
    offset: 0,
    rejectOnRateLimit: ({ retryAfter, timeToReset }) =>
      retryAfter <= 0 || Math.max(retryAfter, timeToReset) > LONGEST_WAIT_MS,
    // Its own client would pass HTTPS_PROXY by.
    makeRequest: (url, init) => fetch(url, { ...(init as RequestInit), redirect: 'error' }) as Promise<ResponseLike>,
  })
}

function unavailable(message: string, retryAfterSeconds = 0): AuthError {
  return new AuthError('DISCORD_UNAVAILABLE', message, retryAfterSeconds > 0 ? { retryAfterSeconds } : undefined)
}

function toFailure(error: unknown, route: string): AuthError {
  if (error instanceof RateLimitError)
    return unavailable(
      'Discord has asked for a pause.',
      Math.ceil(Math.max(error.retryAfter, error.timeToReset) / 1000),
    )
  const failure = unavailable(explain(error, route))
  if (!(error instanceof DiscordAPIError)) unanswered.add(failure)
  return failure
}

function explain(error: unknown, route: string): string {
  if (!(error instanceof DiscordAPIError || error instanceof HTTPError)) return 'Discord cannot be reached.'
  const code = error instanceof DiscordAPIError ? error.code : undefined
  if (code === Codes.UnknownGuild || code === Codes.MissingAccess) return NOT_IN_GUILD
  if (code === Codes.MissingPermissions) return FORBIDDEN
  if (code === Codes.TwoFactorAuthenticationIsRequired)
    return "The Discord server requires two-factor authentication, which the bot's owner must turn on."
  if (error.status !== 401) return `Discord answered ${error.status}.`
  const settings = route.startsWith('/oauth2') ? 'DISCORD_CLIENT_ID and DISCORD_CLIENT_SECRET' : 'DISCORD_BOT_TOKEN'
  return `Discord does not accept ${settings}. Copy a new value from its developer portal, and restart the server.`
}
