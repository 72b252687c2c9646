import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import { describe, expect, it } from 'vitest'
import { SECRET } from '../support/app.ts'
import { PAGES, snippetsOf, typeCheck } from '../support/docs.ts'
import { checkExpress } from '../support/express.ts'
import { freePort } from '../support/needs.ts'
import { checkNextAuth } from '../support/next-auth.ts'
import { launch, userEnv } from '../support/server.ts'
import { SQLITE } from '../support/stores.ts'

describe('Express 4', () => checkExpress(createRequire(resolve('e2e/peers/older/package.json'))('express')))

it('signs in with Auth.js 5, with our routes in the Pages Router', async () => {
  const env = userEnv({ PORT: await freePort(), DATABASE_URL: await SQLITE.create(), AUTH_SECRET: SECRET })
  const next = launch(process.execPath, ['node_modules/next/dist/bin/next', 'dev', '-H', 'localhost'], {
    cwd: 'e2e/peers/newer',
    env,
    detached: true,
  })
  await next.waitFor(/Ready/)
  const browser = await checkNextAuth(`http://localhost:${env.PORT}`, env.DATABASE_URL)
  expect(await browser.get('/api/auth/signin')).toMatchObject({
    status: 200,
    text: expect.not.stringContaining('Ethereum'),
  })
})

describe("the guides' snippets fit the real packages' types", () => {
  const snippets = PAGES.filter((page) => page.includes('guides')).flatMap(snippetsOf)
  const needsNext = ({ code }) => /from 'next/.test(code)
  const siwx =
    "import type { SIWXConfig } from '@reown/appkit-controllers'; import { appKitSiwx } from 'walletgate/appkit'; appKitSiwx() satisfies SIWXConfig"

  it('of Express 4 and the wallet kits', () =>
    typeCheck(
      [...snippets.filter((snippet) => !needsNext(snippet)), { page: 'siwx', language: 'ts', code: siwx }],
      'e2e/peers/older',
    ))
  it('of Next.js and Auth.js 5', () => typeCheck(snippets.filter(needsNext), 'e2e/peers/newer'))
})
