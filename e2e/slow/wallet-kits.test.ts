import { describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { codeOf } from '../support/docs.ts'
import { startFrontEnd } from '../support/front-end.ts'
import { click } from '../support/page.ts'
import { bundleIn } from '../support/react.ts'
import { startServer } from '../support/server.ts'
import { newWallet } from '../support/wallet.ts'

async function open(write: (baseUrl: string) => string, host = 'localhost') {
  const site = await startFrontEnd(host)
  const server = await startServer({ ALLOWED_ORIGINS: site.origin })
  site.script = await bundleIn('e2e/peers/older', write(`${server.origin}/auth`), {
    // With them, esbuild drops the initialiser of viem's chains, which the kits read.
    ignoreAnnotations: true,
    banner: { js: 'window.global = window; window.process = { env: {} };' },
  })
  const profile = await newProfile()
  const wallet = await installWallet(profile.context, newWallet(), { isGlobal: true })
  const live = async () =>
    JSON.parse((await server.command('sessions', 'list', '--live', '--json')).stdout).map(({ account }) => account)
  const page = await profile.open(site.origin)
  expect(profile.problems).toEqual([])
  return { wallet, live, page }
}

/** A guide's own component, inside wagmi. */
const appOf = (guide: string, imports: string, children: string) => (baseUrl) =>
  `${codeOf(`docs/guides/${guide}.md`, 'tsx')[0].replace("'/auth'", `'${baseUrl}'`)}
  ${imports}
  import { QueryClient, QueryClientProvider } from '@tanstack/react-query'
  import { createRoot } from 'react-dom/client'
  import { createConfig, custom, WagmiProvider } from 'wagmi'
  import { connect, disconnect } from 'wagmi/actions'
  import { mainnet } from 'wagmi/chains'
  const wagmi = createConfig({ chains: [mainnet], transports: { 1: custom({ request: async () => '0x0' }) } })
  window.connect = () => connect(wagmi, { connector: wagmi.connectors[0] }).then(() => {})
  window.disconnect = () => disconnect(wagmi)
  createRoot(root).render(<WagmiProvider config={wagmi}><QueryClientProvider client={new QueryClient()}><Wallets>${children}</Wallets></QueryClientProvider></WagmiProvider>)`

describe.runIf(CHROMIUM)('in Chromium', () => {
  it("RainbowKit's modal retries after a refusal, signs in and signs out", async () => {
    const { page, wallet, live } = await open(
      appOf('rainbowkit', "import { ConnectButton } from '@rainbow-me/rainbowkit'", '<ConnectButton />'),
    )
    await click(page, 'Connect Wallet')
    await click(page, /Test Wallet/)
    wallet.overrides.personal_sign = () => newWallet().sign('')
    await click(page, 'Sign message')
    await page.getByText(/Error verifying signature/).waitFor()
    wallet.overrides = {}
    await click(page, 'Sign message')
    await page.getByTestId('rk-account-button').waitFor()
    await page.reload()
    await page.getByTestId('rk-account-button').waitFor()
    expect(await live()).toEqual([wallet.signer.account])
    await page.evaluate('disconnect()')
    await expect.poll(live).toEqual([])
  })

  it('ConnectKit signs in and out', async () => {
    // Its `isReady` is true from the start, yet `signIn` fails until it has both a nonce and an address.
    const button = `import { useSIWE } from 'connectkit'
      import { useAccount } from 'wagmi'
      function Button() {
        const { isSignedIn, isLoading, data, signIn, signOut } = useSIWE()
        const { status } = useAccount()
        return <button title={status} disabled={isLoading || status !== 'connected'} onClick={() => (isSignedIn ? signOut() : signIn())}>{isSignedIn ? data.address : 'Sign in'}</button>
      }`
    const { page, wallet, live } = await open(appOf('connectkit', button, '<Button />'))
    await page.getByTitle('disconnected').waitFor()
    await page.evaluate('connect()')
    await click(page, 'Sign in')
    await page.getByText(wallet.signer.address).waitFor()
    expect(await live()).toEqual([wallet.signer.account])
    await click(page, wallet.signer.address)
    await expect.poll(live).toEqual([])
  })

  it.each(['cookie', 'bearer'])(
    "AppKit's SIWE client and SIWX sign in, One-Click text included, in %s mode",
    async (mode) => {
      const script = (baseUrl) => `
      import { createSIWEConfig, formatMessage } from '@reown/appkit-siwe'
      import { appKitSiweOptions, appKitSiwx } from 'walletgate/appkit'
      const options = { baseUrl: '${baseUrl}', mode: '${mode}', statement: 'Hello.', chains: [1, 10] }
      import { Buffer } from 'buffer'
      window.Buffer = Buffer
      window.formatMessage = formatMessage
      window.configs = { siwe: createSIWEConfig(appKitSiweOptions(options)).mapToSIWX(), siwx: appKitSiwx(options) }`
      const { page, wallet, live } = await open(script, mode === 'bearer' ? '127.0.0.1' : 'localhost')
      await page.exposeFunction('sign', wallet.signer.sign)
      await page.waitForFunction('window.configs')
      const abilities = {
        'request/personal_sign': [{ chains: ['eip155:1'], note: '???>>>' }],
        'request/eth_signTypedData_v4': [{}],
        'request/eth_sign': [{}],
      }
      const recap = `urn:recap:${btoa(JSON.stringify({ att: { eip155: abilities } })).replaceAll('=', '')}`

      for (const name of ['siwe', 'siwx']) {
        const counts = await page.evaluate(
          async ([name, address, recap]) => {
            const config = configs[name]
            const count = async (who = address) => (await config.getSessions('eip155:10', who)).length
            const signed = async (data, message) => ({ data, message, signature: await sign(message) })
            const counts = [await count()]
            for (const accountAddress of [address, '<<AccountAddress>>']) {
              const data = await config.createMessage({ accountAddress, chainId: 'eip155:10' })
              await config.addSession(await signed(data, data.toString().replace('<<AccountAddress>>', address)))
              counts.push(await count(), await count(`0x${'1'.repeat(40)}`))
              await config.revokeSession('eip155:10', address)
            }
            const data = await config.createMessage({ accountAddress: '', chainId: 'eip155:10' })
            const payload = { ...data, aud: data.uri, iat: data.issuedAt, resources: [recap] }
            const oneClick = (chain) =>
              signed({ ...data, chainId: chain }, formatMessage(payload, `did:pkh:${chain}:${address}`))
            await config.setSessions([await oneClick('eip155:10'), await oneClick('eip155:1')])
            counts.push(await count())
            await config.setSessions([])
            return counts
          },
          [name, wallet.signer.address.toLowerCase(), recap],
        )
        expect([counts, await live()]).toEqual([[0, 1, 0, 1, 0, 1], []])
      }
    },
  )
})
