import { dirname } from 'node:path'
import { describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { codeOf } from '../support/docs.ts'
import { findProgram, foundry, need } from '../support/needs.ts'
import { run, startServer } from '../support/server.ts'
import { bearer } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

const hasTools = ['curl', 'jq', 'openssl'].every((name) => need(findProgram(name), name, `apt-get install ${name}`))

it.runIf(hasTools)('signs in with curl and cast, and the session survives kill -9', async () => {
  const shell = (script, env) =>
    run('bash', ['--norc', '-euo', 'pipefail', '-c', script], {
      env: { PATH: `${dirname(foundry('cast'))}:${process.env.PATH}`, ...env },
    })
  const steps = codeOf('docs/walkthrough.md', 'sh')
  const signOut = steps.pop()
  const first = await startServer()
  const { status, stdout, stderr } = await shell(`${steps.join('')}echo $ADDRESS; echo $TOKEN`, { URL: first.origin })
  expect([status, stderr]).toEqual([0, ''])
  const [byHeader, byCookie, byGraphql, address, token] = stdout.split('\n')
  expect([byHeader, byCookie, byGraphql]).toEqual([address, address, address])

  await first.stop('SIGKILL')
  const second = await startServer({ PORT: first.port }, { cwd: first.cwd })
  const client = second.visitor(bearer(token))
  expect((await client.get('/auth/session')).body.session.address).toBe(address)
  await shell(signOut, { URL: second.origin, TOKEN: token })
  expect((await client.get('/auth/session')).code).toBe('SESSION_EXPIRED')
})

describe.runIf(CHROMIUM)('in Chromium', () => {
  it('signs in from the console', async () => {
    const [server, profile, wallet] = [await startServer(), await newProfile(), newWallet()]
    await installWallet(profile.context, wallet, { isGlobal: true })
    // A person reaches the console after the page has asked for its own nonce, and so has the attempt cookie.
    const [page] = await Promise.all([
      profile.open(server.origin),
      profile.context.waitForEvent('requestfinished', (request) => request.url().endsWith('/auth/nonce')),
    ])
    await page.evaluate(`(async () => { ${codeOf('docs/walkthrough.md', 'js')[0]} })()`)
    expect((await page.evaluate(async () => (await fetch('/auth/session')).json())).session.account).toBe(
      wallet.account,
    )
    expect(await page.evaluate('document.cookie')).toBe('')
  })

  it('runs a query in GraphiQL, with nothing from another host', async () => {
    const [server, profile] = [await startServer(), await newProfile()]
    const page = await profile.open(`${server.origin}/graphql`)
    await page.getByRole('button', { name: /Execute query/ }).click()
    await page.getByText('wants you to sign in').waitFor()
    expect([profile.problems, profile.outside]).toEqual([[], []])
  })
})
