import { spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { codeOf } from '../support/docs.ts'
import { freePort, later, need, tempFolder } from '../support/needs.ts'
import { click, review } from '../support/page.ts'
import { launch, userEnv, walletgate } from '../support/server.ts'
import { newWallet } from '../support/wallet.ts'

const FLASK = need(spawnSync('python3', ['-c', 'import flask']).status === 0, 'Flask', 'apt-get install python3-flask')

/** Starts an example as its `npm start` does, and opens it in a browser that has a wallet. */
async function visit(name: string) {
  const [PORT, AUTH_PORT, DATA] = [await freePort(), await freePort(), tempFolder()]
  const DATABASE_URL = `${DATA}/walletgate.db`
  const env = userEnv({ PORT, AUTH_PORT, DATA, DATABASE_URL, PYTHONDONTWRITEBYTECODE: '1' })
  const { waitFor } = launch('sh', ['start.sh'], { cwd: `examples/${name}`, env, detached: true })
  await Promise.all([waitFor(/Walletgate is listening/), waitFor(/Running on/)])
  const [origin, profile] = [`http://localhost:${PORT}`, await newProfile()]
  const wallet = await installWallet(profile.context, newWallet())
  const command = (...args) => walletgate(args, { env: { DATABASE_URL } })
  return { ...profile, origin, wallet, command, page: await profile.open(origin) }
}

async function signWith(page, button: string | RegExp) {
  await click(page, button)
  await click(page, /Test Wallet/)
}

it('the guides show the code that the examples run', () => {
  const flatten = (text) => text.replace(/^ +/gm, '')
  const files = [
    'flask/app.py',
    'flask/static/index.html',
    'own-users/app.py',
    'own-users/wallets.py',
    'own-users/templates/home.jinja',
  ]
  const source = flatten(files.map((file) => readFileSync(`examples/${file}`, 'utf8')).join(''))
  const snippets = [
    ...codeOf('docs/guides/any-back-end.md', 'html').flatMap((code) =>
      code.replace('https://auth.app.example', '').split('\n'),
    ),
    ...codeOf('docs/guides/any-back-end.md', 'python'),
    ...codeOf('docs/guides/own-users.md', 'html'),
    ...codeOf('docs/guides/own-users.md', 'python'),
  ]
  expect(snippets.filter((code) => !source.includes(flatten(code)))).toEqual([])
})

describe.runIf(CHROMIUM && FLASK)('the Flask examples', () => {
  it("flask keeps a note for whoever is signed in, and refuses another origin's form", async () => {
    const { page, origin, wallet, open, problems } = await visit('flask')
    await page.getByText('Sign in with your wallet to keep').waitFor()
    await page.getByRole('button', { name: /Sign in/ }).waitFor()
    await review(page, 'example-flask-signed-out')
    await signWith(page, /Sign in/)
    await page.locator('form').getByText(wallet.signer.address).waitFor()
    await page.getByLabel('Your note').fill('Buy <b>milk</b>')
    await click(page, 'Save')
    await page.getByText('Saved.').waitFor()
    await review(page, 'example-flask')

    // Another port is the same site, so the browser sends the cookie along.
    const form = `<form method="post" action="${origin}/note"><button name="text" value="forged">Send</button></form>`
    const neighbour = createServer((_, reply) => reply.setHeader('content-type', 'text/html').end(form))
    await once(neighbour.listen(0, '127.0.0.1'), 'listening')
    later(() => void neighbour.close())
    const other = await open(`http://localhost:${neighbour.address().port}`)
    await click(other, 'Send')
    await other.getByText('ORIGIN_FORBIDDEN').waitFor()

    await page.reload()
    await expect.poll(() => page.getByLabel('Your note').inputValue()).toBe('Buy <b>milk</b>')
    await click(page, new RegExp(wallet.signer.address.slice(0, 6)))
    await click(page, 'Sign out')
    await page.getByText('Sign in with your wallet to keep').waitFor()
    expect((await page.request.get(`${origin}/note`)).status()).toBe(401)
    expect([wallet.signed.length, problems]).toEqual([1, []])
  })

  it('flask keeps what was typed when the session ends, for its writer alone', async () => {
    const { page, context, wallet, problems } = await visit('flask')
    const [note, writer] = [page.getByLabel('Your note'), wallet.signer]
    async function signInAs(signer) {
      wallet.signer = signer
      await signWith(page, /Sign in/)
      await page.locator('form').getByText(signer.address).waitFor()
    }
    async function signOut() {
      await click(page, wallet.signer.address.slice(0, 6))
      await click(page, 'Sign out')
      await note.waitFor({ state: 'hidden' })
    }
    await signInAs(writer)
    await note.fill('Half a thought')
    await context.clearCookies()
    await click(page, 'Save')
    await page.getByText('Sign in again, and then save').waitFor()
    expect(await note.inputValue()).toBe('Half a thought')
    await page.getByRole('button', { name: /Sign in/ }).waitFor()
    await review(page, 'example-flask-ended')

    await signInAs(newWallet())
    expect(await note.inputValue()).toBe('')
    await signOut()
    await signInAs(writer)
    expect(await note.inputValue()).toBe('Half a thought')
    await click(page, 'Save')
    await page.getByText('Saved.').waitFor()
    await page.reload()
    await expect.poll(() => note.inputValue()).toBe('Half a thought')
    await note.fill('Not for the next person')
    await signOut()
    expect([await note.inputValue(), problems]).toEqual(['', []])
  })

  it('own-users links a wallet, shows its roles, and after logout lets nobody in without a new signature', async () => {
    const { page, context, origin, wallet, command, problems } = await visit('own-users')
    const tickets = []
    page.on('request', (request) =>
      tickets.push(...new URLSearchParams(request.postData() ?? '').getAll('walletgate_ticket')),
    )
    async function register(name) {
      await page.getByLabel('Name').fill(name)
      await page.getByLabel('Password').fill('a password')
      await click(page, 'Register')
      await page.getByText(`Welcome, ${name}.`).waitFor()
    }
    /** Posts the ticket that linked the wallet again, with the page's own CSRF token, and gives what the app says. */
    async function replay(path) {
      const form = { csrf: await page.locator('[name=csrf]').first().inputValue(), walletgate_ticket: tickets[0] }
      return (await page.request.post(origin + path, { form })).text()
    }
    async function decline(button) {
      wallet.overrides.personal_sign = () => Promise.reject({ code: 4001, message: 'User rejected the request.' })
      await signWith(page, button)
      await page.getByText(/declined/).waitFor()
      delete wallet.overrides.personal_sign
      await page.reload()
    }

    await page.getByRole('button', { name: 'Log in with your wallet' }).waitFor()
    await review(page, 'example-own-users-logged-out')
    await page.getByLabel('Name').fill('"><i>first</i>')
    await page.getByLabel('Password').fill('a password')
    await context.clearCookies()
    await click(page, 'Register')
    await page.getByText('That page was out of date.').waitFor()
    expect(await page.getByLabel('Name').inputValue()).toBe('"><i>first</i>')
    await register('<i>first</i>')
    await signWith(page, 'Link a wallet')
    await page.getByText('Roles: none yet').waitFor()
    await command('users', 'grant', wallet.signer.address, 'member')
    await page.reload()
    await page.getByText('Roles: member').waitFor()
    await review(page, 'example-own-users')
    await click(page, 'Log out')
    await page.getByLabel('Name').waitFor()

    // The next person at this browser has all that it kept, and a wallet that is still connected but will not sign.
    expect((await context.cookies()).map(({ name }) => name)).toEqual(['session'])
    expect(await page.evaluate('JSON.stringify([localStorage, sessionStorage])')).not.toMatch(/[\da-f]{32}|eyJ/)
    expect(await replay('/login/wallet')).toContain('The ticket is unknown')
    await decline('Log in with your wallet')
    await register('second')
    expect(await replay('/wallet')).toContain('The ticket is unknown')
    await decline('Link a wallet')
    expect(tickets).toHaveLength(1)

    await signWith(page, 'Link a wallet')
    await page.getByText('That wallet is linked to another member.').waitFor()
    await click(page, 'Log out')
    await signWith(page, 'Log in with your wallet')
    await page.getByText('Welcome, <i>first</i>.').waitFor()
    expect([wallet.signed.length, problems]).toEqual([3, []])
  })
})
