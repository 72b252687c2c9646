import { expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'
import { schemaOf } from '../../engine/core/inputs.ts'
import { REST_ROUTES } from './table.ts'

const named = (routes) => routes.map((route) => [`${route.method} ${route.path}`, route])
const SAMPLES = { redirectUris: ['text'], rules: { roles: {} }, version: 0 }
const wallet = newWallet()
const app = await startApp({ adminAccounts: [wallet.address] })

it.each(named(REST_ROUTES.filter(({ caller }) => caller === 'user')))('%s refuses a visitor', async (_, route) => {
  expect((await app.visitor().send(route.method, `/auth${route.path}`)).code).toBe('NOT_AUTHENTICATED')
})

it.each(named(REST_ROUTES.filter(({ body }) => body)))('%s checks the body that it declares', async (_, route) => {
  const schema = schemaOf(route.body)
  const member = await app.member(wallet)
  for (const field of Object.keys(schema.shape)) {
    const texts = Object.keys(schema.shape).filter((name) => !schema.shape[name].safeParse(undefined).success)
    const body = {
      ...Object.fromEntries(texts.map((name) => [name, SAMPLES[name] ?? 'text'])),
      [field]: {},
    }
    const reply = await member.send(route.method, `/auth${route.path}`, body)
    expect(reply.body.error).toMatchObject({ code: 'BAD_REQUEST', message: expect.stringMatching(`^${field} `) })
  }
})
