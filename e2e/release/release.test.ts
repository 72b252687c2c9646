// What a release offers is a promise. e2e/release holds what the last one offered.
import { readFileSync } from 'node:fs'
import { buildSchema, findBreakingChanges } from 'graphql'
import { expect, it } from 'vitest'
import { TYPE_DEFS } from '../../src/graphql/type-defs.ts'
import { isOurs } from '../../src/server/settings/variables.ts'
import { listCommands } from '../support/commands.ts'
import { startDiscord } from '../support/discord.ts'
import { typeCheck } from '../support/docs.ts'
import { listExports } from '../support/exports.ts'
import { startServer } from '../support/server.ts'

const released = (name) => readFileSync(`e2e/release/${name}`, 'utf8')
const linesOf = (text) => text.trim().split('\n')
const namesOf = (text) =>
  linesOf(text).flatMap((line) => {
    const [entry, names] = line.split(': ')
    return names.split(', ').map((name) => `${entry}: ${name}`)
  })
const exported = listExports()

// Add with care: each new name becomes a promise too.
it('exports these values and types', () => expect(exported).toMatchFileSnapshot('../exports.txt'))

it('still exports every released name', () => {
  expect(namesOf(released('exports.txt')).filter((name) => !namesOf(exported).includes(name))).toEqual([])
})

it('still has every released command, with its arguments and flags', async () => {
  const offered = namesOf(await listCommands())
  expect(namesOf(released('commands.txt')).filter((name) => !offered.includes(name))).toEqual([])
})

it('still reads every released setting', () => {
  expect([...linesOf(released('settings.txt')), 'NEVER_RELEASED'].filter((name) => !isOurs(name))).toEqual([
    'NEVER_RELEASED',
  ])
})

it('still serves every released route', async () => {
  const { env } = await startDiscord()
  const client = (await startServer({ ...env, PRESETS: 'appkit,scaffold-eth' })).visitor()
  const missing = []
  for (const route of [...linesOf(released('routes.txt')), 'GET /never-released']) {
    const { status, text } = await client.send(...route.split(' '))
    // A route that is there may still find nothing under a made-up id.
    if (status === 405 || (status === 404 && /no route/i.test(text))) missing.push(route)
  }
  expect(missing).toEqual(['GET /never-released'])
})

it('breaks nothing in the released GraphQL schema', () => {
  expect(findBreakingChanges(buildSchema(released('schema.graphql')), buildSchema(TYPE_DEFS))).toEqual([])
})

it('still compiles a program that was typed against the release', () =>
  typeCheck([{ page: 'program', language: 'tsx', code: released('program.tsx') }], '.'))
