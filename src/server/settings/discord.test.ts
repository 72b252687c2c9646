import { expect, it } from 'vitest'
import { readDiscord } from './discord.ts'
import { Findings } from './findings.ts'

const ENV = { DISCORD_CLIENT_ID: '1', DISCORD_CLIENT_SECRET: 's', DISCORD_BOT_TOKEN: 't', DISCORD_GUILD_ID: '2' }

function read(env) {
  const findings = new Findings()
  return readDiscord(env, findings) ?? findings.faults.map(({ message }) => message)
}

it('takes all four settings or none', () => {
  expect(read({})).toEqual([])
  expect(read(ENV)).toMatchObject({ guildId: '2', apiUrl: 'https://discord.com/api' })
  expect(read({ ...ENV, DISCORD_GUILD_ID: undefined })).toEqual([
    expect.stringMatching(/^DISCORD_GUILD_ID is required/),
  ])
})

it.each([
  ['DISCORD_CLIENT_ID', 'hunter2'],
  ['DISCORD_GUILD_ID', 'https://discord.gg/hunter2'],
  ['DISCORD_BOT_TOKEN', 'Bot hunter2'],
  ['DISCORD_CLIENT_SECRET', 'hunter2\u200b'],
  ['DISCORD_API_URL', 'https://me:hunter2@proxy.example/api'],
  ['DISCORD_API_URL', 'https://hunter2.example/api/v10/'],
])('refuses a wrong %s without repeating it', (name, value) => {
  expect(read({ ...ENV, [name]: value })).toEqual([expect.stringMatching(`^${name} must be (?!.*hunter2)`)])
})
