// The wallet kits' adapters on a bad day. The kits themselves are in the slow tests.
import { describe, expect, it } from 'vitest'
import { CHROMIUM, newProfile } from '../support/browser.ts'
import { startChain } from '../support/chain.ts'
import { bundle, startFrontEnd } from '../support/front-end.ts'
import { deploySafes } from '../support/safe.ts'
import { startServer } from '../support/server.ts'
import { newWallet } from '../support/wallet.ts'

async function open(env = {}) {
  const [site, profile] = [await startFrontEnd(), await newProfile()]
  const server = await startServer({ ALLOWED_ORIGINS: site.origin, ...env })
  site.script = await bundle(`
    import { appKitSiweOptions, appKitSiwx } from 'walletgate/appkit'
    import { connectKitConfig } from 'walletgate/connectkit'
    import { rainbowKitAdapter } from 'walletgate/rainbowkit'
    const options = { baseUrl: '${server.origin}/auth', expiresIn: 3600, onError() {} }
    window.kits = [appKitSiweOptions, connectKitConfig, rainbowKitAdapter].map((create) => create(options))
    window.siwx = appKitSiwx(options)`)
  return { ...profile, page: await profile.open(site.origin) }
}

describe.runIf(CHROMIUM)('in Chromium', () => {
  it("each adapter waits for a Safe's approval", async () => {
    const [chain, owner] = [await startChain(1), newWallet()]
    const safe = await (await deploySafes(chain))([owner])
    await safe.deploy()
    const { page } = await open({ RPC_URL_1: chain.url })
    const write = (address) =>
      Promise.all(kits.map(async (kit) => kit.createMessage({ nonce: await kit.getNonce(), address, chainId: 1 })))
    const messages = await page.evaluate(write, safe.address)
    for (const message of messages) expect(message).toMatch(/^http:\/\/localhost:\d+ wants you/)
    const refused = page.waitForResponse((response) => response.status() === 401)
    const verifying = page.evaluate(
      (messages) =>
        Promise.all(
          kits.map((kit, at) => (kit.verify ?? kit.verifyMessage)({ message: messages[at], signature: '0x' })),
        ),
      messages,
    )
    await refused
    for (const message of messages) await safe.approve([owner], message)
    expect(await verifying).toEqual([true, true, true])
  })

  it('SIWX keeps a session through an outage, and requires one for each account', async () => {
    const [{ page, context }, wallet] = [await open(), newWallet()]
    await page.exposeFunction('sign', wallet.sign)
    await page.evaluate(async (accountAddress) => {
      const message = String(await siwx.createMessage({ accountAddress, chainId: 'eip155:1' }))
      await siwx.addSession({ message, signature: await sign(message) })
    }, wallet.address)
    const count = (address) =>
      page.evaluate(async (address) => (await siwx.getSessions('eip155:1', address)).length, address)
    for (const times of [1, 3]) {
      await context.route('**/auth/session', (route) => route.fulfill({ status: 502 }), { times })
      expect(await count(wallet.address)).toBe(1)
    }
    expect([await count(newWallet().address), await page.evaluate('siwx.getRequired()')]).toEqual([0, true])
  })
})
