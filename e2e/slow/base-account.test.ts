import { symlinkSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { expect, it } from 'vitest'
import { CHROMIUM, newProfile } from '../support/browser.ts'
import { codeOf } from '../support/docs.ts'
import { tempFolder } from '../support/needs.ts'
import { click } from '../support/page.ts'
import { shell, startServer } from '../support/server.ts'

const POP_UP = `<script>
  addEventListener('message', ({ data }) => { if (data.content) document.title = data.content.handshake.method })
  opener.postMessage({ id: crypto.randomUUID(), event: 'PopupLoaded' }, '*')
</script>`

it.runIf(CHROMIUM)("the Base Account recipe reaches the SDK's pop-up, also after the browser blocks it", async () => {
  const cwd = tempFolder()
  // wagmi's connectors bring the SDK.
  symlinkSync(resolve('e2e/peers/older/node_modules'), join(cwd, 'node_modules'))
  writeFileSync(join(cwd, 'wallets.js'), codeOf('docs/page-script.md', 'js')[0])
  await shell(codeOf('docs/page-script.md', 'sh')[0].replace('npx ', `${resolve('node_modules/.bin')}/`), cwd)
  const env = { PAGE_SCRIPT: 'page-script.js', PAGE_SCRIPT_ORIGINS: 'https://rpc.wallet.coinbase.com' }
  const { origin } = await startServer(env, { cwd })

  for (const isBlocked of [false, true]) {
    const { context, open, problems, outside } = await newProfile()
    await context.route('https://keys.coinbase.com/**', (route) =>
      route.fulfill({ contentType: 'text/html', body: POP_UP }),
    )
    const page = await open(origin)
    if (isBlocked) await page.evaluate('{ const { open } = window; window.open = () => void (window.open = open) }')
    const opening = context.waitForEvent('page')
    await click(page, 'Base Account')
    if (isBlocked) await page.locator('.-base-acc-sdk-dialog').getByRole('button', { name: 'Try again' }).click()
    const popUp = await opening
    await expect.poll(() => popUp.title()).toBe('handshake')
    expect([problems, outside.map((url) => url.split('?')[0])]).toEqual([[], ['https://keys.coinbase.com/connect']])
  }
})
