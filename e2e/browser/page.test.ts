import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { startFrontEnd } from '../support/front-end.ts'
import { tempFolder } from '../support/needs.ts'
import { alertOf, click, review, signedIn } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { bearer } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

const HTML = '<img src=x onerror=alert(1)>'
let app
let server
beforeAll(async () => {
  app = await startFrontEnd()
  server = await startServer({ ALLOWED_ORIGINS: app.origin, RATE_LIMIT: 'off' })
})

it('has a strict policy, and cannot be framed', async () => {
  const { headers } = await server.visitor().get('/')
  expect(headers.get('content-security-policy')).toMatch(
    /^default-src 'none'; script-src 'self';.*frame-ancestors 'none'; style-src 'self'$/,
  )
  expect(headers.get('x-frame-options')).toBe('DENY')
})

it('returns to allowed origins only', async () => {
  const returnTo = async (url) => {
    const { text } = await server.visitor().get(`/?return_to=${encodeURIComponent(url)}`)
    return JSON.parse(decodeURIComponent(/data-config="([^"<>]*)"/.exec(text)[1])).returnTo
  }
  expect(await returnTo(`${app.origin}/a?b="><script>`)).toBe(`${app.origin}/a?b=%22%3E%3Cscript%3E`)
  expect(await returnTo('/graphql')).toBe(`${server.origin}/graphql`)
  const others = [
    'https://other.example',
    '//other.example',
    '/\\other.example',
    'javascript:alert(1)',
    `blob:${app.origin}/a`,
    `${app.origin}@other.example`,
    'http://[',
  ]
  for (const url of others) expect(await returnTo(url), url).toBe(false)
})

describe.runIf(CHROMIUM)('in Chromium', () => {
  async function visit(path = '/', { at = server, ...walletOptions } = {}) {
    const profile = await newProfile({ permissions: ['clipboard-read', 'clipboard-write'] })
    const wallet = await installWallet(profile.context, newWallet(), walletOptions)
    return { ...profile, wallet, page: await profile.open(at.origin + path) }
  }
  const clipboard = (page) => page.evaluate('navigator.clipboard.readText()')

  it('signs in and out by keyboard, and survives a reload', async () => {
    const { page, wallet, context, problems, outside } = await visit()
    const second = await installWallet(context, newWallet(), {
      name: 'Another Wallet',
      icon: 'https://other.example/icon.png',
    })
    await page.reload()
    await page.getByText('Signing costs nothing').waitFor()
    await review(page, 'signed-out')
    for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key)
    await signedIn(page)
    expect([wallet.signed.length, second.signed.length]).toEqual([0, 1])
    await page.reload()
    await click(page, 'Copy address')
    expect(await clipboard(page)).toBe(second.signer.address)
    for (const key of ['Tab', 'Enter']) await page.keyboard.press(key)
    await page.getByRole('heading', { name: 'Sign in' }).waitFor()
    expect([problems, outside]).toEqual([[], []])
  })

  it('works under a path prefix, and outlasts a wallet that locks itself', async () => {
    const { page, wallet, problems } = await visit('/members', {
      at: await startServer({ AUTH_PATH_PREFIX: '/members' }),
    })
    await click(page, /^Sign in with/)
    await signedIn(page)
    await wallet.emit(page, 'accountsChanged', [])
    await page.waitForTimeout(2000)
    await page.reload()
    await signedIn(page)
    expect(problems).toEqual([])
  })

  it('reaches the sign-in screen in 45 KB, and fetches no asset twice', async () => {
    const { context, open } = await newProfile()
    const page = await open(server.origin)
    const load = async () => {
      await page.getByText('Signing costs nothing').waitFor()
      return page.evaluate(() =>
        performance
          .getEntries()
          .filter((entry) => 'transferSize' in entry)
          .map(({ name, transferSize }) => ({ name, transferSize })),
      )
    }
    expect((await load()).reduce((sum, { transferSize }) => sum + transferSize, 0)).toBeLessThan(45_000)
    await page.goto(`${server.origin}/?again`)
    expect((await load()).filter(({ name, transferSize }) => name.includes('/assets/') && transferSize > 0)).toEqual([])
    await context.close()
  })

  it('wears a brand as text, and tells someone who is refused what to do', async () => {
    const [cwd, member] = [tempFolder(), newWallet()]
    const any = [
      { accounts: [member.address], label: 'a place on the guest list' },
      { accounts: [], label: 'a Club pass', url: 'https://club.example/join' },
    ]
    writeFileSync(join(cwd, 'roles.json'), JSON.stringify({ require: 'member', roles: { member: { any } } }))
    writeFileSync(
      join(cwd, 'logo'),
      '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><circle cx="4" cy="4" r="4" fill="#fc0"/></svg>',
    )
    const brand = {
      PAGE_NAME: 'Zoë </title><b>クラブ',
      PAGE_LOGO: 'logo',
      PAGE_COLOR: '#fc0',
      PAGE_TERMS_URL: 'https://club.example/terms',
    }
    const { page, wallet, problems } = await visit('/', {
      at: await startServer({ ...brand, ACCESS_RULES: 'roles.json' }, { cwd }),
    })
    await page.getByRole('heading', { name: `Sign in to ${brand.PAGE_NAME}` }).waitFor()
    expect(await page.getByRole('link', { name: 'Terms' }).getAttribute('href')).toBe(brand.PAGE_TERMS_URL)
    await expect.poll(() => page.locator('.intro img').evaluate((logo) => logo.naturalWidth)).toBeGreaterThan(0)
    await review(page, 'branded')
    await click(page, /^Sign in with/)
    const { address } = wallet.signer
    expect(await alertOf(page)).toBe(
      `${address.slice(0, 6)}…${address.slice(-4)} does not have the role "member", which takes a place on the guest list, or a Club pass.`,
    )
    expect(await page.getByRole('link', { name: 'Get a Club pass' }).getAttribute('href')).toBe(
      'https://club.example/join',
    )
    await review(page, 'not-a-member')
    await click(page, 'Try another wallet')
    wallet.signer = member
    await click(page, /^Sign in with/)
    await click(page, 'Sign out')
    await page.getByText('Last used').waitFor()
    expect([wallet.calls.includes('wallet_revokePermissions'), await page.locator('b').count(), problems]).toEqual([
      true,
      0,
      [],
    ])
  })

  it('gives each failure its own sentence and a way on', async () => {
    const { page, wallet } = await visit()
    const failing = (code) => () => Promise.reject({ code, message: 'Boom' })
    const failures = [
      [{ eth_requestAccounts: () => [] }, /locked/],
      [{ eth_requestAccounts: failing(-32_002) }, /already has a request open/],
      [{ personal_sign: failing(-32_603) }, /could not do that \(Boom\)/],
      [{ personal_sign: () => newWallet().sign('') }, /was not made by/],
      [{ personal_sign: failing(4001) }, /You declined/],
    ]
    for (const [overrides, sentence] of failures) {
      wallet.overrides = overrides
      await click(page, /^Sign in with/)
      await expect.poll(() => alertOf(page)).toMatch(sentence)
    }
    await review(page, 'refused')
    wallet.overrides = { personal_sign: () => new Promise(() => {}) }
    await click(page, /^Sign in with/)
    await page.getByText('Confirm in your wallet').waitFor()
    await review(page, 'signing')
    await click(page, 'Cancel')
    wallet.overrides = {}
    await click(page, /^Sign in with/)
    await signedIn(page)
  })

  it('says when the server cannot be reached, and tries again', async () => {
    const { page, context } = await visit()
    await click(page, /^Sign in with/)
    await signedIn(page)
    await context.route('**/auth/**', (route) => route.abort())
    await page.reload()
    expect(await alertOf(page)).toContain('cannot be reached')
    await context.unrouteAll()
    await click(page, 'Try again')
    await signedIn(page)
  })

  it('helps with no wallet, and signs in manually', async () => {
    const [{ page }, wallet] = [await visit('/', { announces: false }), newWallet()]
    await page.getByText('There is no wallet in this browser').waitFor()
    await review(page, 'no-wallet')
    await click(page, /hardware or command-line/)
    await page.getByLabel('Your address').fill('0x123')
    await click(page, 'Get the message')
    expect(await alertOf(page)).toContain('40 hexadecimal digits')
    await review(page, 'manual-address')
    await page.getByLabel('Your address').fill(` ${wallet.address} `)
    await click(page, 'Get the message')
    await click(page, 'Copy message')
    await review(page, 'manual-message')
    await page.getByLabel('Paste the signature').fill('nonsense')
    await page.keyboard.press('Enter')
    expect(await alertOf(page)).toContain('hexadecimal')
    await page.getByLabel('Paste the signature').fill(await wallet.sign(await clipboard(page)))
    await page.keyboard.press('Enter')
    await signedIn(page)
  })

  it('manages the profile, sessions and tokens, and shows HTML as text', async () => {
    const { page, wallet, problems } = await visit('/', { name: HTML })
    const elsewhere = [server.visitor(), server.visitor(), server.visitor()]
    for (const browser of elsewhere) await browser.signIn(wallet.signer)
    await click(page, `Sign in with ${HTML}`)
    await page.getByLabel('Name', { exact: true }).fill(HTML)
    await click(page, 'Save profile')
    await page.getByRole('heading', { name: HTML }).waitFor()

    await page.getByLabel('Token name').fill(HTML)
    await click(page, 'Create token')
    await click(page, 'Copy token')
    const token = await clipboard(page)
    const api = server.visitor(bearer(token))
    expect((await api.get('/auth/session')).body.session.name).toBe(HTML)
    await review(page, 'signed-in')
    expect([await page.locator('img[src=x]').count(), problems]).toEqual([0, []])
    await click(page, 'Done')
    expect(await page.content()).not.toContain(token)

    await click(page, `Revoke ${HTML}`)
    await click(page, 'Yes, revoke')
    await expect.poll(async () => (await api.get('/auth/session')).status).toBe(401)
    const live = async () =>
      (await Promise.all(elsewhere.map((browser) => browser.get('/auth/session')))).filter(({ body }) => body).length
    await click(page, /^Revoke (node|undici)/)
    await expect.poll(() => page.getByRole('button', { name: /^Revoke/ }).count()).toBe(2)
    expect(await live()).toBe(2)
    await click(page, 'End all other sessions')
    await click(page, 'Yes, end all')
    await expect.poll(live).toBe(0)
  })

  it('links a wallet without a sign-out in any tab, and unlinks it', async () => {
    const { page, wallet, open } = await visit()
    const [first, second] = [wallet.signer, newWallet()]
    await click(page, /^Sign in with/)
    await click(page, 'Link a wallet')
    const other = await open(server.origin)
    await signedIn(other)
    await click(page, /^Link with/)
    expect(await alertOf(page)).toContain('already yours')
    wallet.signer = second
    for (const tab of [page, other]) await wallet.emit(tab, 'accountsChanged', [second.address])
    await review(page, 'linking')
    await click(page, /^Link with/)
    const unlinkButtons = (tab) => tab.getByRole('button', { name: /^Unlink/ })
    await expect.poll(() => unlinkButtons(other).count()).toBe(2)
    await review(page, 'linked')
    expect((await server.visitor().signIn(second)).body.user.accounts[0].account).toBe(first.account)
    await unlinkButtons(page).last().click()
    await click(page, 'Yes, unlink')
    await expect.poll(() => unlinkButtons(page).count()).toBe(0)
    await page.reload()
    await page.getByRole('button', { name: 'Link a wallet' }).waitFor()
  })

  it('sends people back, but not round in circles and not elsewhere', async () => {
    const path = `/?return_to=${encodeURIComponent(`${app.origin}/a?b=c`)}`
    const { page } = await visit(path)
    await click(page, /^Sign in with/)
    await page.waitForURL(`${app.origin}/a?b=c`)
    await page.goto(server.origin + path)
    await page.getByRole('link', { name: /^Continue to/ }).waitFor()
    await page.goto(`${server.origin}/?return_to=https://other.example`)
    await signedIn(page)
    expect([await alertOf(page), new URL(page.url()).origin]).toEqual([
      expect.stringContaining('not allowed'),
      server.origin,
    ])
  })
})
