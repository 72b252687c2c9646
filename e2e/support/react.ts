import { writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { expect } from 'vitest'
import { installWallet, newProfile } from './browser.ts'
import { bundle, startFrontEnd } from './front-end.ts'
import { tempFolder } from './needs.ts'
import { alertOf, click, review } from './page.ts'
import { run, startServer } from './server.ts'
import { newWallet } from './wallet.ts'

/** Bundles with the packages installed in `folder`. */
export function bundleIn(folder: string, code: string, options = {}) {
  return bundle(code, { resolveDir: resolve(folder), define: { 'process.env.NODE_ENV': '"development"' }, ...options })
}

/** Renders on a server, hydrates under StrictMode, and signs in and out with the button. */
export async function checkReactBindings(folder: string) {
  const site = await startFrontEnd()
  const server = await startServer({ ALLOWED_ORIGINS: site.origin })
  const app = `import { StrictMode } from 'react'
    import { SignInButton, useSession, WalletgateProvider } from 'walletgate/react'
    const Who = () => <p style={{ overflowWrap: "anywhere" }}>{useSession()?.session.account ?? 'Nobody'}</p>
    const app = <StrictMode><WalletgateProvider baseUrl="${server.origin}/auth" labels={{ error: () => 'Abgelehnt' }} onSignIn={() => events.push('in')}><SignInButton /><Who /></WalletgateProvider></StrictMode>`
  const renderer = join(tempFolder(), 'render.cjs')
  const render = `${app}; import { renderToString } from 'react-dom/server'; process.stdout.write(renderToString(app))`
  writeFileSync(renderer, await bundleIn(folder, render, { platform: 'node', format: 'cjs' }))
  const rendered = await run(process.execPath, [renderer])
  expect(rendered).toMatchObject({ stderr: '', stdout: expect.stringMatching(/status="loading".*Nobody/) })
  site.html = `<div id="root">${rendered.stdout}</div>`
  site.script = await bundleIn(
    folder,
    `${app}; import { hydrateRoot } from 'react-dom/client'; window.events = []; hydrateRoot(root, app)`,
  )

  const { context, open, problems } = await newProfile()
  context.on('console', (message) => message.type() === 'error' && problems.push(message.text()))
  await installWallet(context, newWallet(), { name: 'First' })
  const wallet = await installWallet(context, newWallet(), { name: 'Second' })
  const page = await open(site.origin)
  await page.locator('[data-walletgate-status=signedOut]').waitFor()
  wallet.overrides.personal_sign = () => Promise.reject({ code: 4001 })
  const layout = () =>
    page.evaluate(
      "JSON.stringify([...root.querySelectorAll('*'), document.body].map((each) => each.getBoundingClientRect()))",
    )
  const before = await layout()
  await page.keyboard.press('Tab')
  await page.keyboard.press('Enter')
  await page.getByRole('dialog', { name: 'Sign in' }).waitFor()
  expect(await layout()).toBe(before)
  await review(page, 'dialog')
  await page.keyboard.press('Escape')
  await page.locator('button:focus', { hasText: 'Sign in' }).waitFor()
  await page.keyboard.press('Enter')
  await click(page, 'Sign in with Second')
  expect(await alertOf(page)).toBe('Abgelehnt')
  await review(page, 'dialog-declined')
  wallet.overrides = {}
  await click(page, 'Sign in with Second')
  await page.getByText(wallet.signer.account).waitFor()
  expect(await page.evaluate('events')).toEqual(['in'])
  await click(page, wallet.signer.address.slice(0, 6))
  await page.getByRole('dialog', { name: 'Your account' }).waitFor()
  await review(page, 'account-menu')
  await click(page, 'Sign out')
  await page.getByText('Nobody').waitFor()
  expect(problems).toEqual([])

  site.policy = "style-src 'self'"
  await page.reload()
  const button = page.locator('[data-walletgate-status=signedOut] button')
  await expect.poll(() => button.evaluate((each) => getComputedStyle(each).backgroundColor)).toBe('rgb(79, 70, 229)')
}

/** Signs in through the app's own wagmi connector, stays so across a reload, and signs out when wagmi disconnects. */
export async function checkWagmi(folder: string, hook: 'useAccount' | 'useConnection') {
  const site = await startFrontEnd()
  const server = await startServer({ ALLOWED_ORIGINS: site.origin })
  site.script = await bundleIn(
    folder,
    `import { QueryClient, QueryClientProvider } from '@tanstack/react-query'
    import { StrictMode } from 'react'
    import { createRoot } from 'react-dom/client'
    import { createConfig, custom, ${hook}, WagmiProvider } from 'wagmi'
    import { connect, disconnect } from 'wagmi/actions'
    import { mainnet } from 'wagmi/chains'
    import { SignInButton, WalletgateProvider } from 'walletgate/react'
    const config = createConfig({ chains: [mainnet], transports: { 1: custom({ request: async () => null }) } })
    window.connect = () => connect(config, { connector: config.connectors.find(({ name }) => name === 'Second') }).then(() => {})
    window.disconnect = () => disconnect(config)
    function App() {
      const { connector, status } = ${hook}()
      return <WalletgateProvider baseUrl="${server.origin}/auth" connector={connector}><SignInButton /><p>wagmi is {status}</p></WalletgateProvider>
    }
    createRoot(root).render(<StrictMode><WagmiProvider config={config}><QueryClientProvider client={new QueryClient()}><App /></QueryClientProvider></WagmiProvider></StrictMode>)`,
  )
  const { context, open, problems, outside } = await newProfile()
  await installWallet(context, newWallet(), { name: 'First' })
  const wallet = await installWallet(context, newWallet(), { name: 'Second' })
  const page = await open(site.origin)
  const reach = (status) => page.locator(`[data-walletgate-status=${status}]`).waitFor()
  await reach('signedOut')
  await page.getByText('wagmi is disconnected').waitFor()
  await page.evaluate('connect()')
  await page.getByText('wagmi is connected').waitFor()
  await page.waitForTimeout(200)
  await click(page, 'Sign in')
  await reach('signedIn')
  await page.reload()
  await page.getByText('wagmi is connected').waitFor()
  await page.waitForTimeout(2000)
  await reach('signedIn')
  await page.evaluate('disconnect()')
  await reach('signedOut')
  expect([wallet.signed.length, problems, outside]).toEqual([1, [], []])
}
