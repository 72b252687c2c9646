// Two of these are secrets, and any may be one that was pasted in the wrong place, so no error repeats a value.
import type { DiscordSettings } from '../../discord/api.ts'
import { misconfigured } from '../../engine/core/config.ts'
import type { Findings } from './findings.ts'
import type { Env, Variable } from './variables.ts'

const ID = /^\d{1,20}$/
const SECRET = /^[!-~]+$/
const FORMS = {
  DISCORD_CLIENT_ID: [ID, "the application's id, which is all digits"],
  DISCORD_CLIENT_SECRET: [SECRET, 'the secret alone, with no spaces'],
  DISCORD_BOT_TOKEN: [SECRET, 'the token alone, with no "Bot" before it and no spaces'],
  DISCORD_GUILD_ID: [ID, "the Discord server's id, which is all digits"],
} satisfies Partial<Record<Variable, [RegExp, string]>>

export function readDiscord(env: Env, findings: Findings): DiscordSettings | undefined {
  const names = Object.keys(FORMS) as (keyof typeof FORMS)[]
  const given = names.find((name) => env[name])
  if (!given) return undefined
  for (const name of names) {
    const [value, [form, expected]] = [env[name], FORMS[name]]
    if (!value) findings.add(misconfigured(name, `is required, since ${given} is set: Discord takes all four or none`))
    else if (!form.test(value)) findings.add(misconfigured(name, `must be ${expected}`))
  }
  const apiUrl = (env.DISCORD_API_URL ?? 'https://discord.com/api').replace(/\/+$/, '')
  if (!/^https?:\/\/[^\s@?#]+$/.test(apiUrl) || !URL.canParse(apiUrl) || /\/v\d+$/.test(apiUrl)) {
    const expected = 'an http(s) URL such as https://discord.com/api, with no version, query or password'
    findings.add(misconfigured('DISCORD_API_URL', `must be ${expected}`))
  }
  if ([...names, 'DISCORD_API_URL'].some((name) => findings.has(name))) return undefined
  return {
    clientId: String(env.DISCORD_CLIENT_ID),
    clientSecret: String(env.DISCORD_CLIENT_SECRET),
    botToken: String(env.DISCORD_BOT_TOKEN),
    guildId: String(env.DISCORD_GUILD_ID),
    apiUrl,
  }
}
