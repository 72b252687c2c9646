// Two requests that both leave without the attempt cookie get different ones, and both must count.
import { describe, expect, it } from 'vitest'
import { CHROMIUM, newProfile } from '../support/browser.ts'
import { bundle, startFrontEnd } from '../support/front-end.ts'
import { startServer } from '../support/server.ts'
import { newWallet } from '../support/wallet.ts'

// Each starts an attempt, and gives its message and a way to finish it.
const STARTERS = `
  import { appKitSiweOptions } from 'walletgate/appkit'
  import { createClient } from 'walletgate/client'
  import { connectKitConfig } from 'walletgate/connectkit'
  import { rainbowKitAdapter } from 'walletgate/rainbowkit'
  const byKit = (create) => async (baseUrl, address) => {
    const kit = create({ baseUrl })
    const message = kit.createMessage({ nonce: await kit.getNonce(), address, chainId: 1 })
    return { message, submit: (signature) => (kit.verify ?? kit.verifyMessage)({ message, signature }) }
  }
  window.starters = {
    client: (baseUrl, address) => createClient({ baseUrl }).signInManually(address),
    AppKit: byKit(appKitSiweOptions),
    ConnectKit: byKit(connectKitConfig),
    RainbowKit: byKit(rainbowKitAdapter),
  }`

describe.runIf(CHROMIUM)('attempts that a new browser starts at once', () => {
  it.each([
    ['client', 'client'],
    ['AppKit', 'AppKit'],
    ['ConnectKit', 'ConnectKit'],
    ['RainbowKit', 'RainbowKit'],
    ['client', 'RainbowKit'],
  ])('all sign in, from the %s in one tab and the %s in another', async (...names) => {
    const [site, profile, wallet] = [await startFrontEnd(), await newProfile(), newWallet()]
    const server = await startServer({ ALLOWED_ORIGINS: site.origin })
    site.script = await bundle(STARTERS)
    await profile.context.exposeFunction('sign', wallet.sign)
    const tabs = [await profile.open(site.origin), await profile.open(site.origin)]

    const start = ([name, baseUrl, address]) =>
      Promise.all([1, 2].map(async () => starters[name](baseUrl, address))).then((all) => {
        window.attempts = all
      })
    await Promise.all(tabs.map((tab, at) => tab.evaluate(start, [names[at], `${server.origin}/auth`, wallet.address])))

    const outcomes = []
    for (const tab of tabs) {
      for (const at of [0, 1])
        outcomes.push(
          await tab.evaluate(async (at) => !!(await attempts[at].submit(await sign(attempts[at].message))), at),
        )
    }
    expect(outcomes).toEqual([true, true, true, true])
  })
})
