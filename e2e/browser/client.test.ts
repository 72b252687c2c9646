import { gzipSync } from 'node:zlib'
import { hexToString } from 'viem'
import { build as viteBuild } from 'vite'
import { beforeAll, describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { startChain } from '../support/chain.ts'
import { bundle, startFrontEnd } from '../support/front-end.ts'
import { deploySafes } from '../support/safe.ts'
import { startServer } from '../support/server.ts'
import { newWallet } from '../support/wallet.ts'

it('is at most 14 KB gzipped', async () => {
  expect(gzipSync(await bundle("export * from 'walletgate/client'", { minify: true })).length).toBeLessThanOrEqual(
    14_000,
  )
})

describe.runIf(CHROMIUM)('the client, built by Vite, on another origin', () => {
  let sameSite
  let crossSite
  let server
  const startFor = (env = {}) =>
    startServer({ ALLOWED_ORIGINS: `${sameSite.origin},${crossSite.origin}`, RATE_LIMIT: 'off', ...env })

  beforeAll(async () => {
    ;[sameSite, crossSite] = [await startFrontEnd(), await startFrontEnd('127.0.0.1')]
    server = await startFor({ AUTH_USER_DELETION_ENABLED: 'true' })
    const lib = { entry: 'dist/client/index.js', formats: ['iife'], name: 'walletgate' }
    const [{ output }] = await viteBuild({ configFile: false, logLevel: 'error', build: { write: false, lib } })
    sameSite.script = crossSite.script = `${output[0].code}
      window.events = []
      window.statuses = []
      window.timeline = []
      const realFetch = fetch
      window.fetch = (url, init) => (timeline.push(new URL(url).pathname), realFetch(url, init))
      const options = JSON.parse(decodeURIComponent(location.hash.slice(1)))
      window.client = walletgate.createClient({ ...options, onSignIn: () => events.push('in'), onSignOut: () => events.push('out') })
      client.subscribe(({ status }) => statuses[statuses.length - 1] !== status && statuses.push(status))`
  })

  const reach = (page, status) => page.waitForFunction((status) => window.client?.getState().status === status, status)
  const signIn = (page) => page.evaluate(async () => (await client.signIn())?.session ?? client.getState().error?.code)
  const outcomeOf = (page, call) => page.evaluate(`client.${call}.then(() => 'done', ({ code }) => code)`)
  const stateOf = (page) => page.evaluate('({ ...client.getState(), wallets: [] })')
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))

  async function visit({
    site = sameSite,
    at = server,
    signer = newWallet(),
    walletOptions = {},
    before = async () => {},
    ...options
  } = {}) {
    const profile = await newProfile()
    const wallet = await installWallet(profile.context, signer, walletOptions)
    await before(profile.context)
    const url = `${site.origin}/#${encodeURIComponent(JSON.stringify({ baseUrl: `${at.origin}/auth`, ...options }))}`
    const page = await profile.open(url)
    await page.waitForFunction(() => window.client && client.getState().status !== 'loading')
    return { ...profile, wallet, page, url }
  }

  it.each(['cookie', 'bearer'])('signs in, reloads, keeps two tabs in step and signs out in %s mode', async (mode) => {
    const { page, wallet, open, url, context, problems } = await visit({
      mode,
      site: mode === 'bearer' ? crossSite : sameSite,
    })
    const other = await open(url)
    await reach(other, 'signedOut')
    expect((await signIn(page)).account).toBe(wallet.signer.account)
    expect(await page.evaluate('statuses')).toEqual(['signedOut', 'connecting', 'signing', 'verifying', 'signedIn'])
    expect(await page.evaluate('[typeof Buffer, typeof process, typeof client.getToken()]')).toEqual([
      'undefined',
      'undefined',
      mode === 'bearer' ? 'string' : 'undefined',
    ])
    expect((await context.cookies()).length).toBe(mode === 'bearer' ? 0 : 3)
    await reach(other, 'signedIn')

    await page.reload()
    await reach(page, 'signedIn')
    await page.evaluate('client.signOut()')
    await reach(other, 'signedOut')
    expect([await page.evaluate('events'), await other.evaluate('events'), wallet.signed.length, problems]).toEqual([
      ['out'],
      ['in', 'out'],
      1,
      [],
    ])
  })

  it('explains cookie mode across sites, and a site that is not allowed', async () => {
    const other = await visit({ site: crossSite })
    const logged = other.page.waitForEvent('console', (message) => message.text().includes('needs bearer mode'))
    expect([await signIn(other.page), other.wallet.signed]).toEqual(['COOKIE_BLOCKED', []])
    await logged
    expect(await other.page.evaluate('client.startHandoff().then(() => client.getState().error.message)')).toMatch(
      /^Signing in needs a cookie/,
    )
    expect(await outcomeOf(other.page, `signInManually('${newWallet().address}')`)).toBe('COOKIE_BLOCKED')
    const { page } = await visit({ at: await startServer() })
    expect(await page.evaluate('client.getState().error.message')).toContain('does not allow this site')
  })

  it.each(['0xa', '10', 10, 'eip155:10'])('writes the chain %j as 10', async (chainId) => {
    const { page, wallet } = await visit({ walletOptions: { announces: false, isGlobal: true } })
    wallet.chainId = chainId
    expect((await signIn(page)).chainId).toBe(10)
    expect(wallet.signed[0]).toContain(`${wallet.signer.address}\n`)
  })

  it('fetches nothing between the click and the wallet, even with a slow nonce route', async () => {
    const before = (context) => context.route('**/auth/nonce', (route) => pause(3000).then(() => route.continue()))
    const { page } = await visit({ before })
    await page.waitForFunction("timeline.includes('/auth/nonce')")
    await page.evaluate('timeline.length = 0')
    await signIn(page)
    expect((await page.evaluate('timeline')).slice(0, 5)).toEqual([
      'eth_accounts',
      'eth_requestAccounts',
      'eth_chainId',
      'personal_sign',
      '/auth/verify',
    ])
  })

  it("renews the nonce in time, though the user's clock is an hour out", async () => {
    const before = (context) => context.clock.setSystemTime(Date.now() - 3_600_000)
    const { page, wallet } = await visit({ at: await startFor({ CHALLENGE_PERIOD: '4' }), before })
    await pause(4500)
    await page.evaluate('timeline.length = 0')
    expect((await signIn(page)).method).toBe('key')
    expect(wallet.signed).toHaveLength(1)
  })

  it('does not wait for a renewal that is on its way', async () => {
    const before = (context) => context.clock.install()
    const { page, context } = await visit({ before })
    await expect.poll(async () => (await context.cookies()).length).toBe(2)
    await pause(500)
    await context.route('**/auth/nonce', () => {})
    await Promise.all([page.waitForRequest('**/auth/nonce'), context.clock.fastForward(241_000)])
    expect((await signIn(page)).method).toBe('key')
  })

  it('recovers from a stale nonce, and retries a refusal with the same one', async () => {
    const { page, wallet, context } = await visit()
    await expect.poll(async () => (await context.cookies()).length).toBe(2)
    wallet.overrides.personal_sign = () => newWallet().sign('')
    expect(await signIn(page)).toBe('INVALID_SIGNATURE')
    expect((await page.evaluate('timeline')).filter((entry) => entry === '/auth/nonce')).toHaveLength(1)
    wallet.overrides = {}
    await context.clearCookies()
    expect((await signIn(page)).method).toBe('key')
    expect(new Set(wallet.signed).size).toBe(2)
  })

  it("signs the server's own text, and has it ready once the wallet is connected", async () => {
    const { page, wallet } = await visit({ at: await startFor({ AUTH_CLIENT_MESSAGES_ENABLED: 'false' }) })
    expect((await signIn(page)).method).toBe('key')
    expect(wallet.signed[0]).toContain('Expiration Time')
    await Promise.all([page.waitForResponse('**/auth/challenge'), page.evaluate('client.signOut()')])
    await page.evaluate('timeline.length = 0')
    await signIn(page)
    expect(await page.evaluate('timeline')).not.toContain('/auth/challenge')
  })

  it('stays signed in while the wallet reconnects after a reload', async () => {
    const { page, wallet } = await visit()
    await signIn(page)
    wallet.isConnected = false
    await page.reload()
    await reach(page, 'signedIn')
    await wallet.emit(page, 'disconnect')
    await wallet.emit(page, 'accountsChanged', [])
    await pause(2000)
    for (const accounts of [[wallet.signer.address], [], [wallet.signer.address]])
      await wallet.emit(page, 'accountsChanged', accounts)
    await pause(2000)
    expect([await page.evaluate('statuses'), wallet.signed.length]).toEqual([['signedIn'], 1])
    await wallet.emit(page, 'accountsChanged', [])
    await reach(page, 'signedOut')
  })

  it('signs out for a different account only, and once', async () => {
    let bystander
    const before = async (context) => {
      bystander = await installWallet(context, newWallet())
    }
    const { page, wallet } = await visit({ before })
    await signIn(page)
    await wallet.emit(page, 'chainChanged', '0xa')
    await wallet.emit(page, 'accountsChanged', [wallet.signer.address.toLowerCase()])
    await bystander.emit(page, 'accountsChanged', [newWallet().address])
    await page.evaluate('client.refresh()')
    expect(await page.evaluate('events')).toEqual(['in'])
    await Promise.all([1, 2].map(() => wallet.emit(page, 'accountsChanged', [newWallet().address])))
    await reach(page, 'signedOut')
    expect(await page.evaluate('events')).toEqual(['in', 'out'])
  })

  it('takes each reason to sign out as a setting', async () => {
    const { page, wallet } = await visit({
      signOutOnAccountChange: false,
      signOutOnDisconnect: false,
      signOutOnChainChange: true,
    })
    await signIn(page)
    await wallet.emit(page, 'accountsChanged', [newWallet().address])
    await wallet.emit(page, 'disconnect')
    await pause(2000)
    expect(await page.evaluate('events')).toEqual(['in'])
    await wallet.emit(page, 'chainChanged', '0xa')
    await reach(page, 'signedOut')
  })

  it('believes the server about a revocation, and not an outage', async () => {
    const { page, context } = await visit()
    const { id } = await signIn(page)
    await context.route('**/auth/session', (route) => route.abort())
    await page.evaluate('client.refresh().then(client.signOut)')
    expect(await page.evaluate('[client.getState().status, client.getState().error.code]')).toEqual([
      'signedIn',
      'NETWORK_ERROR',
    ])
    await context.unrouteAll()
    await server.command('sessions', 'revoke', id)
    await page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    await reach(page, 'signedOut')
  })

  it('drops a signature that comes after cancelling', async () => {
    const { page, wallet } = await visit()
    wallet.overrides.personal_sign = () => page.evaluate('client.cancel()').then(() => '0x1234')
    expect(await signIn(page)).toBeUndefined()
    expect(await page.evaluate('timeline')).not.toContain('/auth/verify')
  })

  it('takes the first account that was not just refused, and never revokes a provider that it was handed', async () => {
    const [banned, other] = [newWallet(), newWallet()]
    await server.command('users', 'disable', banned.address)
    const { page, wallet } = await visit({ signer: banned, walletOptions: { isGlobal: true, isSticky: true } })
    await page.evaluate('client.setProvider(ethereum)')
    expect(await signIn(page)).toBe('USER_DISABLED')
    wallet.ticks = [other]
    expect((await signIn(page)).address).toBe(other.address)
    expect(wallet.calls).not.toContain('wallet_revokePermissions')
  })

  it('lists a provider once, however many names it announces', async () => {
    const { page } = await visit({ walletOptions: { isGlobal: true } })
    const names = await page.evaluate(() => {
      const detail = { info: { rdns: 'example.alias', name: 'Alias' }, provider: ethereum }
      dispatchEvent(new CustomEvent('eip6963:announceProvider', { detail }))
      return client.getState().wallets.map(({ name }) => name)
    })
    expect(names).toEqual(['Test Wallet'])
  })

  it("names an iframe's own origin, with its scheme since that is http", async () => {
    const { page, wallet, url } = await visit({ site: crossSite, mode: 'bearer' })
    const outer = await startFrontEnd()
    outer.html = `<iframe src="${url}"></iframe>`
    await page.goto(outer.origin)
    const frame = page.frames()[1]
    await reach(frame, 'signedOut')
    expect((await signIn(frame)).method).toBe('key')
    expect(wallet.signed[0].startsWith(`${crossSite.origin} wants`)).toBe(true)
  })

  it("signs in with a Safe App's provider, in a browser as old as iOS 15's", async () => {
    const before = (context) =>
      context.addInitScript(
        'delete AbortSignal.timeout; delete Array.prototype.at; delete Object.hasOwn; delete URL.canParse',
      )
    const { page, wallet } = await visit({ before })
    wallet.isConnected = true
    wallet.overrides.eth_requestAccounts = () => Promise.reject(new Error('"eth_requestAccounts" not implemented'))
    expect((await signIn(page)).account).toBe(wallet.signer.account)
  })

  it('finds a window.ethereum that appears with no event', async () => {
    const before = (context) => context.addInitScript('window.late = window.ethereum; delete window.ethereum')
    const { page } = await visit({ before, walletOptions: { announces: false, isGlobal: true } })
    expect(await page.evaluate('client.getState().wallets')).toEqual([])
    expect(await page.evaluate('(window.ethereum = late), client.signIn().then(Boolean)')).toBe(true)
  })

  it('takes a signature of null as a refusal, and sends nothing', async () => {
    const { page, wallet } = await visit()
    wallet.overrides.personal_sign = () => null
    expect(await signIn(page)).toBe('REQUEST_REFUSED')
    expect(await page.evaluate('timeline')).not.toContain('/auth/verify')
  })

  it('stays signed in when the wallet loses its node', async () => {
    const { page, wallet } = await visit()
    await signIn(page)
    for (const code of [1011, 1006, 4900]) await wallet.emit(page, 'disconnect', { code })
    await pause(2000)
    expect(await page.evaluate('events')).toEqual(['in'])
  })

  it('says so when the session cookie does not stick', async () => {
    const { page, context } = await visit()
    await context.route('**/auth/session', (route) =>
      route.fulfill({
        body: 'null',
        headers: { 'access-control-allow-origin': sameSite.origin, 'access-control-allow-credentials': 'true' },
      }),
    )
    expect(await signIn(page)).toBe('COOKIE_BLOCKED')
  })

  it('signs in by cookie from another host of the same site', async () => {
    const site = Object.assign(await startFrontEnd('app.club.localhost'), { script: sameSite.script })
    const at = await startServer({ ALLOWED_ORIGINS: site.origin })
    const { page } = await visit({ site, at: { origin: at.origin.replace('localhost', 'auth.club.localhost') } })
    expect((await signIn(page)).method).toBe('key')
  })

  it('knows that a session expired while the page was closed', async () => {
    const at = await startFor({ JWT_EXPIRATION_PERIOD: '1' })
    const { page, open, url } = await visit({ at, mode: 'bearer' })
    await signIn(page)
    const holder = at.visitor({ authorization: `Bearer ${await page.evaluate('client.getToken()')}` })
    await page.close()
    await expect.poll(async () => (await holder.get('/auth/session')).status, { timeout: 30_000 }).toBe(401)
    const later = await open(url)
    await reach(later, 'signedOut')
    expect((await stateOf(later)).endReason).toBe('expired')
  })

  it('learns of a revocation from any request, and tells it from a deletion', async () => {
    const { page } = await visit()
    await server.command('sessions', 'revoke', (await signIn(page)).id)
    expect(await outcomeOf(page, 'deleteUser()')).toBe('SESSION_EXPIRED')
    await reach(page, 'signedOut')
    expect((await stateOf(page)).endReason).toBe('revoked')
    const { userId } = await signIn(page)
    expect((await stateOf(page)).endReason).toBeUndefined()
    await page.evaluate('client.deleteUser().then(client.refresh)')
    expect(await stateOf(page)).toMatchObject({ status: 'signedOut', endReason: 'deleted' })
    expect((await signIn(page)).userId).not.toBe(userId)
  })

  it('signs in again as the same user, and as nobody else', async () => {
    const { page, wallet } = await visit()
    const [own, first] = [wallet.signer, await signIn(page)]
    wallet.signer = newWallet()
    expect(await page.evaluate('client.signInAgain().catch(({ message }) => message)')).toContain(
      own.address.slice(0, 6),
    )
    await wallet.emit(page, 'accountsChanged', [wallet.signer.address])
    expect([(await stateOf(page)).isSigningOut, wallet.signed.length]).toEqual([false, 1])
    wallet.signer = own
    const { session } = await page.evaluate('client.signInAgain()')
    expect([session.userId, session.id === first.id]).toEqual([first.userId, false])
    expect((await page.evaluate('statuses')).slice(-2)).toEqual(['verifying', 'signedIn'])
    expect(await page.evaluate('events')).not.toContain('out')

    // The user is deleted elsewhere while the prompt is open.
    const elsewhere = server.visitor()
    await elsewhere.signIn(own)
    wallet.overrides.personal_sign = async ([hex]) => {
      await elsewhere.delete('/auth/user')
      return own.sign(hexToString(hex))
    }
    expect(await outcomeOf(page, 'signInAgain()')).toBe('NOT_AUTHENTICATED')
  })

  it("reports linking's steps, moves a wallet, and links nothing after a cancel", async () => {
    const { page, wallet } = await visit()
    await signIn(page)
    Object.assign(wallet, { signer: newWallet(), isConnected: true })
    await server.visitor().signIn(wallet.signer)
    expect(await page.evaluate('client.link().catch(({ canMove }) => canMove)')).toBe(true)

    const move = 'link(undefined, undefined, { move: true, onStatus: (status) => steps.push(status) })'
    await page.evaluate('steps = []')
    wallet.isSlow = true
    const cancelled = outcomeOf(page, move)
    await expect.poll(() => wallet.prompts).toHaveLength(1)
    await page.evaluate('client.cancel()')
    expect(await cancelled).toBe('CANCELLED')
    wallet.isSlow = false
    wallet.prompts[0].confirm()
    expect(await outcomeOf(page, move)).toBe('done')
    expect(await page.evaluate('steps')).toEqual(['connecting', 'signing', 'connecting', 'signing', 'verifying'])
    expect((await page.evaluate('timeline')).filter((entry) => entry === '/auth/accounts')).toHaveLength(2)
    expect((await stateOf(page)).user.accounts).toHaveLength(2)
  })

  it('stays signed in after unlinking the account that the wallet has selected, and still follows the wallet', async () => {
    const { page, wallet, context } = await visit({ before: (context) => context.clock.install() })
    await signIn(page)
    wallet.signer = newWallet()
    await page.evaluate(`client.link().then(() => client.unlink('${wallet.signer.account}'))`)
    await context.clock.runFor(5000)
    expect(await page.evaluate('client.refresh().then(() => events)')).toEqual(['in'])
    await page.reload()
    await reach(page, 'signedIn')
    await wallet.emit(page, 'accountsChanged', [wallet.signer.address])
    expect(await stateOf(page)).toMatchObject({ status: 'signedIn', isSigningOut: false })
    await wallet.emit(page, 'accountsChanged', [newWallet().address])
    await reach(page, 'signedOut')
  })

  it('stays signed in after giving up on linking the account that the wallet has selected', async () => {
    const { page, wallet } = await visit()
    await signIn(page)
    await page.evaluate('client.beginLink()')
    wallet.signer = newWallet()
    await page.evaluate('client.cancel()')
    // The wallet answers in order, so this is after the client's own question.
    await page.evaluate("client.getState().wallets[0].provider.request({ method: 'eth_accounts' })")
    await wallet.emit(page, 'accountsChanged', [wallet.signer.address])
    expect(await stateOf(page)).toMatchObject({ status: 'signedIn', isSigningOut: false })
    await wallet.emit(page, 'accountsChanged', [newWallet().address])
    await reach(page, 'signedOut')
  })

  it('waits for a multisig', async () => {
    const [chain, owner] = [await startChain(1), newWallet()]
    const safe = await (await deploySafes(chain))([owner])
    await safe.deploy()
    const { page, wallet } = await visit({
      at: await startFor({ RPC_URL_1: chain.url }),
      signer: { ...safe, sign: async () => '0x' },
      expiresIn: 3600,
    })
    const signingIn = signIn(page)
    await page.waitForFunction('client.getState().isAwaitingApproval')
    await safe.approve([owner], wallet.signed[0])
    expect((await signingIn).account).toBe(safe.account)
  })
})
