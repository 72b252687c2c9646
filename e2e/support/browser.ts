import { chromium } from 'playwright-core'
import { hexToString } from 'viem'
import { findProgram, later, need } from './needs.ts'
import type { Signer } from './wallet.ts'

// The headless shell is the same engine, and opens a profile in a quarter of the time.
export const CHROMIUM = need(
  process.env.CHROME_BIN ?? findProgram('chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome'),
  'Chromium',
  'apt-get install chromium-headless-shell, or set CHROME_BIN',
)

let launching

function browser() {
  if (!launching) {
    // No name resolves but loopback's, so nothing can leave this machine.
    const args = [
      '--disable-quic',
      '--host-resolver-rules=MAP *.localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1',
    ]
    launching = chromium.launch({ executablePath: CHROMIUM, args })
    later(async () => (await launching).close())
  }
  return launching
}

/** A fresh profile. `problems` collects script errors and CSP violations, and `outside` requests to other hosts. */
export async function newProfile(options = {}) {
  const context = await (await browser()).newContext(options)
  context.setDefaultTimeout(30_000)
  const problems: string[] = []
  const outside: string[] = []
  context.on('weberror', (error) => problems.push(error.error().message))
  context.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && problems.push(message.text()))
  context.on(
    'request',
    (request) => /^https?:\/\/(?!(\w+\.)*localhost|127\.0\.0\.1)/.test(request.url()) && outside.push(request.url()),
  )
  async function open(url: string) {
    const page = await context.newPage()
    await page.goto(url)
    return page
  }
  return { context, problems, outside, open }
}

const ICON = `data:image/svg+xml,${encodeURIComponent('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><rect width="8" height="8" fill="#f97316"/><circle cx="4" cy="4" r="2" fill="#fff"/></svg>')}`
let installed = 0

/**
 * Puts a wallet in every page of a profile. Its keys stay in this process, and a test can change how it answers. `signer` is
 * its selected account. With `isSticky` it shares, as MetaMask does, those that were granted and not the selected one.
 */
export async function installWallet(
  context,
  signer: Signer,
  { name = 'Test Wallet', icon = ICON, announces = true, isGlobal = false, isSticky = false } = {},
) {
  const id = `wallet${installed++}`
  const wallet = {
    signer,
    chainId: '0x1' as unknown,
    isConnected: false,
    granted: [] as Signer[],
    /** The accounts that its user ticks at the next prompt, besides those that are ticked already. */
    ticks: [] as Signer[],
    /** Whether prompts stay open, in `prompts`, until a test answers them. */
    isSlow: false,
    prompts: [] as { method: string; confirm(): void; decline(): void }[],
    calls: [] as string[],
    signed: [] as string[],
    /** Answers by method, in place of the usual ones. */
    overrides: {} as Record<string, (params) => unknown>,
    connect: () => usual.eth_requestAccounts(),
    onGrant() {},
    emit: (page, event: string, value?) =>
      page.evaluate(([id, event, value]) => window[`${id}Emit`](event, value), [id, event, value]),
  }
  const shared = () => (!wallet.isConnected ? [] : isSticky ? wallet.granted : [wallet.signer])
  const prompt = (method: string) =>
    wallet.isSlow &&
    new Promise((confirm, reject) => wallet.prompts.push({ method, confirm, decline: () => reject({ code: 4001 }) }))
  let isAskingToConnect = false
  async function grant(method: string, ticked: Signer[]) {
    if (isAskingToConnect) throw { code: -32_002, message: 'Already pending' }
    isAskingToConnect = wallet.isSlow
    try {
      await prompt(method)
    } finally {
      isAskingToConnect = false
    }
    wallet.granted = [...new Set([...ticked, ...wallet.ticks.splice(0)])]
    if (!wallet.isConnected) wallet.onGrant()
    wallet.isConnected = true
  }
  const usual = {
    eth_chainId: () => wallet.chainId,
    eth_accounts: () => shared().map(({ address }) => address.toLowerCase()),
    async eth_requestAccounts() {
      if (!wallet.isConnected) await grant('eth_requestAccounts', [wallet.signer])
      return usual.eth_accounts()
    },
    async wallet_requestPermissions() {
      await grant('wallet_requestPermissions', wallet.isConnected ? shared() : [wallet.signer])
      return [{ parentCapability: 'eth_accounts', caveats: [{ value: usual.eth_accounts() }] }]
    },
    wallet_switchEthereumChain([{ chainId }]) {
      wallet.chainId = chainId
    },
    wallet_revokePermissions() {
      wallet.isConnected = false
    },
    async personal_sign([hex, address]) {
      const signer = shared().find((each) => each.address.toLowerCase() === address.toLowerCase()) ?? wallet.signer
      wallet.signed.push(hexToString(hex))
      await prompt('personal_sign')
      return signer.sign(hexToString(hex))
    },
  }
  await context.exposeFunction(id, async (method, params) => {
    wallet.calls.push(method)
    try {
      const answer = wallet.overrides[method] ?? usual[method]
      return answer
        ? { result: await answer(params) }
        : { error: { code: 4200, message: `${method} is not supported` } }
    } catch ({ code, message }) {
      return { error: { code, message } }
    }
  })
  await context.addInitScript(
    ({ id, name, icon, announces, isGlobal }) => {
      let listeners = []
      const provider = {
        async request({ method, params }) {
          window.timeline?.push(method)
          const { result, error } = await window[id](method, params)
          if (error) throw Object.assign(new Error(error.message), error)
          return result
        },
        on: (event, listener) => void listeners.push({ event, listener }),
        removeListener(event, listener) {
          listeners = listeners.filter((other) => other.event !== event || other.listener !== listener)
        },
      }
      window[`${id}Emit`] = (event, value) => {
        for (const entry of listeners) if (entry.event === event) entry.listener(value)
      }
      if (isGlobal) window.ethereum = provider
      if (!announces) return
      const detail = { info: { uuid: `${id}-${Math.random()}`, rdns: `example.${id}`, name, icon }, provider }
      const announce = () => dispatchEvent(new CustomEvent('eip6963:announceProvider', { detail }))
      addEventListener('eip6963:requestProvider', announce)
      announce()
    },
    { id, name, icon, announces, isGlobal },
  )
  return wallet
}
