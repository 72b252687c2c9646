// The crawl finds a new screen or control by itself. If the source has a screen that it never meets, this fails, and that
// screen needs an entrance here.
import { expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { startChain } from '../support/chain.ts'
import { createCrawl } from '../support/crawl.ts'
import { startDiscord } from '../support/discord.ts'
import { startFrontEnd } from '../support/front-end.ts'
import { failRequests } from '../support/network.ts'
import { addApp, CALLBACK } from '../support/oidc.ts'
import { click } from '../support/page.ts'
import { findUnreachable } from '../support/pointer.ts'
import { startReceiver } from '../support/receiver.ts'
import { listScreens } from '../support/screens.ts'
import { startServer } from '../support/server.ts'
import { deployTokens } from '../support/tokens.ts'
import { approveHandoff, bearer, link } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

const [admin, member, banned] = [newWallet(), newWallet(), newWallet()]
const NOBODY = '01900000-0000-7000-8000-000000000000'

/** A server on which every list has a row. */
async function startClub() {
  const [chain, discord, receiver, site] = await Promise.all([
    startChain(1),
    startDiscord(),
    startReceiver(),
    startFrontEnd(),
  ])
  const { pass } = await deployTokens(chain)
  await chain.mined(pass.write.mint([member.address, 1]))
  receiver.answer = 500
  const server = await startServer({
    ...discord.env,
    ...receiver.env,
    AUTH_WEBHOOK_EVENTS: 'user_disabled',
    ADMIN_ACCOUNTS: admin.address,
    ALLOWED_ORIGINS: site.origin,
    AUTH_USER_DELETION_ENABLED: 'true',
    RATE_LIMIT: 'off',
    RPC_URL_1: chain.url,
  })
  site.html = `<script type="module" src="${server.origin}/button.js"></script><walletgate-button></walletgate-button>`
  const api = server.visitor(
    bearer(JSON.parse((await server.command('admin-keys', 'create', 'Sync', '--json')).stdout).key),
  )
  const holder = { token: `eip155:1/erc721:${pass.address}`, label: 'a Club pass', url: 'https://shop.example' }
  const roles = { member: { any: [holder, { accounts: [admin.address] }] }, staff: { accounts: [admin.address] } }
  await api.send('PUT', '/auth/admin/rules', { rules: { roles }, version: 0 })
  await api.send('PUT', '/auth/admin/discord/roles', { roles: { member: discord.addRole('Holder').id } })
  await api.send('PATCH', `/auth/admin/users/${banned.address}`, { disabled: true })

  const [wiki, office] = [await addApp(server), await addApp(server, ['--role', 'staff'])]
  const device = server.visitor()
  await device.signIn(member)
  await link(device, newWallet())
  await device.post('/auth/sessions', { name: 'Deploy script' })
  await wiki.logIn(device)
  await api.post(`/auth/admin/users/${member.address}/roles`, { role: 'guest' })
  return { server, api, discord, site, wiki, office }
}

it.runIf(CHROMIUM)('finds a control that ignores the pointer, and one that is covered', async () => {
  const page = await (await newProfile()).open('about:blank')
  await page.setContent(`<button>Fine</button> <p style="pointer-events: none"><button>Deaf</button></p>
    <p style="position: relative"><a href="#">Covered</a><i style="position: absolute; inset: 0"></i></p>`)
  expect(await findUnreachable(page)).toEqual(['<button>Deaf</button>', '<a href="#">Covered</a>'])
})

/** Gives the function that crawls on from one entrance. */
function createEntrances(server, { explore, faults }) {
  /** `as` is signed in already, and `signer` is in the wallet. `prepare` runs once, and `next` each time the page has opened. */
  return async (
    name,
    path,
    { on = server, as = undefined, signer = as ?? member, prepare = undefined, next = undefined } = {},
  ) => {
    const { context, problems } = await newProfile({ reducedMotion: 'reduce' })
    const wallet = await installWallet(context, signer, { isSticky: true })
    await context.addInitScript('try { localStorage.clear(); sessionStorage.clear() } catch {}')
    const [page, client] = [await context.newPage(), on.visitor()]
    await prepare?.(page)
    async function open() {
      if (as && !(await client.get('/auth/session')).body?.session) await client.signIn(as)
      await context.clearCookies()
      await context.addCookies([...client.jar].map(([name, value]) => ({ name, value, url: on.origin })))
      Object.assign(wallet, { isConnected: false, isSlow: false, prompts: [] })
      await page.goto(new URL(typeof path === 'string' ? path : await path(client), on.origin).href)
      await next?.(page, wallet)
      wallet.isSlow = true
    }
    await explore({ name, page, open, wallet })
    for (const problem of problems) faults.add(`${name}: ${problem}`)
  }
}

/** Presses a button, with the wallet changed first, and waits for the screen that follows. */
const pressing =
  (button, heading, changes = {}) =>
  async (page, wallet) => {
    Object.assign(wallet, changes, { ticks: [...(changes.ticks ?? [])] })
    await click(page, button)
    await page.getByRole('heading', { name: heading }).waitFor()
  }

/** The browser stays where it is after a 204, as it does when an app on a phone takes over. */
const staying = (next) => async (page, wallet) => {
  const stay = (route) => (route.request().isNavigationRequest() ? route.fulfill({ status: 204 }) : route.fallback())
  const asked = page.waitForRequest((request) => request.isNavigationRequest())
  await page.route('**/oidc/**', stay)
  await next(page, wallet)
  await (await asked).response()
  await page.unroute('**/oidc/**', stay)
}

it.runIf(CHROMIUM)(
  'every control of every screen takes the pointer, shows progress, and shows its failure',
  { timeout: 1_200_000 },
  async () => {
    const [{ server, api, discord, site, wiki, office }, bare] = await Promise.all([
      startClub(),
      startServer({ ADMIN_ACCOUNTS: admin.address, CHAINS: '1', RATE_LIMIT: 'off' }),
    ])
    const crawl = createCrawl()
    const enter = createEntrances(server, crawl)
    const authorize = ({ id }, more = {}) =>
      `/oidc/authorize?${new URLSearchParams({ client_id: id, redirect_uri: CALLBACK, response_type: 'code', scope: 'openid', ...more })}`
    const consent = authorize(wiki, { prompt: 'consent' })
    const WALLET = 'Sign in with Test Wallet'

    async function handoffLink({ isApproved = false }) {
      const { id } = (await server.visitor().post('/auth/handoffs')).body
      if (isApproved) await approveHandoff(server.visitor(), id, member)
      return `/?walletgate_handoff=${id}`
    }
    async function approveOnPhone(page) {
      const started = page.waitForResponse('**/auth/handoffs')
      await click(page, 'Use a wallet on your phone')
      await approveHandoff(server.visitor(), (await (await started).json()).id, member)
      await page.getByLabel('Code', { exact: true }).waitFor()
    }
    const [alice, rival] = [discord.join(discord.newUser('alice')), server.visitor()]
    const agree = async (client) =>
      discord.authorize((await client.get('/discord/connect')).headers.get('location'), alice)
    async function agreeAfterRival(client) {
      await rival.signIn(newWallet())
      const { headers } = await rival.get((await agree(rival)).slice(server.origin.length))
      const [, question] = /move=(\w+)/.exec(headers.get('location')) ?? []
      if (question) await rival.post(`/auth/discord/moves/${question}`)
      return agree(client)
    }
    const withTroubles = (page) =>
      page.route('**/auth/admin/roles', async (route) => {
        const longUnanswered = [{ userId: NOBODY, account: member.account, since: new Date(0) }]
        const troubles = { held: [{ role: 'member', losing: 30 }], longUnanswered }
        await route.fulfill({ json: { ...(await api.get('/auth/admin/roles')).body, ...troubles } })
      })

    await enter('a member', '/', { as: member })
    await enter('a member', '/admin', { as: member })
    await enter('a member', consent, { as: member })
    await enter('a member', authorize(office), { as: member })
    await enter('a member', '/oidc/logout', { as: member })
    await enter('a member whose app opens elsewhere', consent, {
      as: member,
      next: staying(pressing('Continue', 'One moment')),
    })
    await enter("a member with another's Discord account", agreeAfterRival, { as: member })
    await enter('a member who is late', '/discord?move=ended', { as: member })
    await enter('a visitor', '/')
    await enter('a visitor', '/oidc/logout')
    await enter('a visitor', authorize(wiki, { redirect_uri: 'https://other.example' }))
    await enter('a visitor whose app is slow', consent, { next: staying(pressing(WALLET, 'Signed in')) })
    await enter('a visitor with two accounts', '/discord', {
      next: pressing(WALLET, 'Choose', { ticks: [newWallet()] }),
    })
    await enter('a visitor on another chain', '/', { on: bare, next: pressing(WALLET, 'Switch', { chainId: '0x89' }) })
    await enter('a banned visitor', '/', { signer: banned, next: pressing(WALLET, 'cannot sign in') })
    await enter('a visitor on another site', site.origin)
    await enter('a visitor whose phone has approved', '/', { next: approveOnPhone })
    await enter('a phone', handoffLink)
    await enter('a phone that reloads', () => handoffLink({ isApproved: true }))
    await enter('a phone that is late', '/?walletgate_handoff=ended')
    await enter('an admin', '/admin', { as: admin })
    await enter('an admin with an old link', `/admin#/users/${NOBODY}`, { as: admin })
    await enter('an admin on a bad day', '/admin#/roles', { as: admin, prepare: withTroubles })
    await enter('an admin who is offline', '/admin', {
      as: admin,
      prepare: (page) => failRequests(page, '/admin-access'),
    })
    await enter('a new admin', '/admin', {
      as: admin,
      on: bare,
      next: (page) => page.getByText('Getting started').waitFor(),
    })
    await enter('a new admin', '/admin#/discord', { as: admin, on: bare })

    const isSeen = (title) => [...crawl.headings].some((heading) => heading.startsWith(title))
    const unseen = listScreens().filter(({ titles }) => !titles.some(isSeen))
    expect({ faults: [...crawl.faults], unseen }).toEqual({ faults: [], unseen: [] })
  },
)
