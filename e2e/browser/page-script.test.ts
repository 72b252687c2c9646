import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { hexToString } from 'viem'
import { beforeAll, describe, expect, it } from 'vitest'
import { CHROMIUM, newProfile } from '../support/browser.ts'
import { startFrontEnd } from '../support/front-end.ts'
import { tempFolder } from '../support/needs.ts'
import { addApp } from '../support/oidc.ts'
import { click, review, signedIn } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { newWallet } from '../support/wallet.ts'

// It comes late, as an SDK that is slow to load does.
const SCRIPT = `
const provider = { request: (call) => window.answer(call) }
const detail = { info: { uuid: '1', rdns: 'example.passkey', name: 'Passkey Wället', icon: '' }, provider }
const announce = () => dispatchEvent(new CustomEvent('eip6963:announceProvider', { detail }))
while (!document.querySelector('h1')) await new Promise(requestAnimationFrame)
addEventListener('eip6963:requestProvider', announce)
announce()`

const PLAIN_POLICY =
  "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data:; " +
  "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; style-src 'self'"

describe.runIf(CHROMIUM)("the operator's script", () => {
  let [server, listed, unlisted] = []
  beforeAll(async () => {
    const cwd = tempFolder()
    writeFileSync(join(cwd, 'wallets.js'), SCRIPT)
    ;[listed, unlisted] = [await startFrontEnd(), await startFrontEnd()]
    server = await startServer({ PAGE_SCRIPT: 'wallets.js', PAGE_SCRIPT_ORIGINS: `${listed.origin}/` }, { cwd })
  })

  async function open(url) {
    const [profile, signer] = [await newProfile(), newWallet()]
    await profile.context.exposeFunction('answer', ({ method, params }) => {
      if (method === 'personal_sign') return signer.sign(hexToString(params[0]))
      return method === 'eth_chainId' ? '0x1' : [signer.address]
    })
    return { ...profile, page: await profile.open(url) }
  }

  it('offers its wallet on the built-in page, and reaches only the origins that are listed', async () => {
    const { page, problems } = await open(server.origin)
    await page.getByRole('button', { name: 'Passkey Wället' }).waitFor()
    await review(page, 'page-script')
    await click(page, 'Passkey Wället')
    await signedIn(page)
    expect(problems).toEqual([])
    const reaches = ({ origin }) =>
      page.evaluate(`fetch('${origin}', { mode: 'no-cors' }).then(() => true, () => false)`)
    expect([await reaches(listed), await reaches(unlisted)]).toEqual([true, false])
  })

  it('offers its wallet in an OIDC login', async () => {
    const { id } = await addApp(server, ['--skip-consent', '--redirect-uri', `${listed.origin}/callback`])
    const { authorization_endpoint } = (await server.visitor().get('/.well-known/openid-configuration')).body
    const query = { client_id: id, redirect_uri: `${listed.origin}/callback`, response_type: 'code', scope: 'openid' }
    const { page } = await open(`${authorization_endpoint}?${new URLSearchParams(query)}`)
    await click(page, 'Passkey Wället')
    await page.waitForURL(/callback\?code=/)
  })

  it('changes nothing in the console, nor on a server that has none', async () => {
    const read = async ({ visitor }, path) => {
      const { headers, text } = await visitor().get(path)
      return [headers.get('content-security-policy'), text.match(/<script/g).length]
    }
    expect([await read(server, '/admin'), await read(await startServer(), '/')]).toEqual([
      [PLAIN_POLICY, 1],
      [PLAIN_POLICY, 1],
    ])
    expect(await read(server, '/')).toEqual([expect.stringContaining("script-src 'self';"), 2])
  })
})
