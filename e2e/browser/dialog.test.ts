// The dialog among a host's own dialogs and a wallet's prompts.
import { describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { bundle, startFrontEnd } from '../support/front-end.ts'
import { click, review } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { newWallet } from '../support/wallet.ts'

const site = await startFrontEnd()
const server = await startServer({ ALLOWED_ORIGINS: site.origin, RATE_LIMIT: 'off' })
site.script = await bundle(`
  import * as Dialog from '@radix-ui/react-dialog'
  import { createRoot } from 'react-dom/client'
  import 'walletgate/element'
  import { SignInButton, WalletgateProvider } from 'walletgate/react'
  const baseUrl = '${server.origin}/auth'
  const place = { position: 'fixed', top: '50%', left: '50%', transform: 'translate(-50%, -50%)', zIndex: 50, padding: 40, background: '#eee' }
  const inRadix = (button) => <Dialog.Root defaultOpen><Dialog.Portal>
    <Dialog.Overlay style={{ position: 'fixed', inset: 0, zIndex: 50 }} />
    <Dialog.Content style={place} aria-describedby={undefined}><Dialog.Title>Checkout</Dialog.Title>{button}</Dialog.Content>
  </Dialog.Portal></Dialog.Root>
  const hosts = {
    page: <SignInButton />,
    radix: inRadix(<SignInButton />),
    'radix-element': inRadix(<walletgate-button base-url={baseUrl} />),
    native: <dialog aria-label="Checkout" ref={(dialog) => dialog?.showModal()}><SignInButton /></dialog>,
  }
  createRoot(root).render(<WalletgateProvider baseUrl={baseUrl}>{hosts[location.hash.slice(1)]}</WalletgateProvider>)`)

async function visit(host: string, options = {}) {
  const { context, open, problems } = await newProfile(options)
  const wallet = Object.assign(await installWallet(context, newWallet()), { isSlow: true })
  const page = await open(`${site.origin}/#${host}`)
  await page.locator('[data-walletgate-status=signedOut]').click()
  await page.getByText('Signing costs nothing').waitFor()
  return { page, wallet, problems }
}

describe.runIf(CHROMIUM)('the dialog', () => {
  it('stands aside for a prompt that a wallet draws in the page, and is modal again after it', async () => {
    const { page, wallet } = await visit('page')
    await click(page, /^Sign in with/)
    await page.getByText('Connect in your wallet').waitFor()
    await review(page, 'dialog-aside')
    await page.evaluate(() => {
      const prompt = document.body.appendChild(document.createElement('button'))
      Object.assign(prompt, { textContent: 'Decline here', onclick: () => prompt.remove() })
      prompt.style.cssText = 'position: fixed; top: 50%; left: 50%'
    })
    await click(page, 'Decline here')
    wallet.prompts[0].decline()
    await page.locator('dialog:modal', { hasText: 'You declined' }).waitFor()
  })

  it.each(['radix', 'radix-element', 'native'])(
    'scrolls, cancels and closes alone inside a %s dialog',
    async (host) => {
      const { page, wallet, problems } = await visit(host, { viewport: { width: 640, height: 220 } })
      const ours = page.getByRole('dialog', { name: 'Sign in' })
      await page.mouse.move(320, 110)
      await page.mouse.wheel(0, 100)
      await expect.poll(() => ours.evaluate((dialog) => dialog.scrollTop)).toBeGreaterThan(0)
      await click(page, /^Sign in with/)
      await click(page, 'Cancel')
      await page.getByText('Signing costs nothing').waitFor()
      await page.keyboard.press('Escape')
      await ours.waitFor({ state: 'detached' })
      await page.locator('button:focus', { hasText: 'Sign in' }).waitFor()

      wallet.isSlow = false
      wallet.prompts[0].confirm()
      await page.keyboard.press('Enter')
      await click(page, /^Sign in with/)
      await page.getByRole('button', { name: wallet.signer.address.slice(0, 6) }).waitFor()
      await page.keyboard.press('Escape')
      await page.getByRole('dialog', { name: 'Checkout' }).waitFor({ state: 'hidden' })
      expect(problems).toEqual([])
    },
  )
})
