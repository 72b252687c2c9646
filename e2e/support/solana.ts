// Signing is @solana/kit's, and the text the Wallet Standard's, so that nothing here is checked against itself.
import { generateKeyPairSigner, getBase58Decoder, signBytes } from '@solana/kit'
import { createSignInMessageText } from '@solana/wallet-standard-util'

export const MAINNET = 'solana:5eykt4UsFv8P8NJdTREpY1vzqKqZKvdp'

export async function newSolanaWallet() {
  const kit = await generateKeyPairSigner()
  const signRaw = async (bytes) => Buffer.from(await signBytes(kit.keyPair.privateKey, bytes))
  return {
    kit,
    address: kit.address,
    account: `${MAINNET}:${kit.address}`,
    signRaw,
    sign: async (text: string) => getBase58Decoder().decode(await signRaw(Buffer.from(text))),
    write: (nonce: string, origin = 'https://app.example', extra = {}) =>
      createSignInMessageText({
        domain: new URL(origin).host,
        address: kit.address,
        uri: origin,
        version: '1',
        nonce,
        issuedAt: '2030-01-01T00:00:00Z',
        ...extra,
      }),
  }
}

/**
 * Registers a Wallet Standard wallet in every page of a profile. `calls` names each feature as it is used. `signer` is its
 * selected account. `sharesGrantWith` is a sticky Ethereum wallet that it is one with, as in MetaMask: connecting either
 * grants the selected account of both, and only the Ethereum side's revoking ends that.
 */
export async function installSolanaWallet(
  context,
  signer,
  { name = 'Sol Wallet', hasSignIn = true, sharesGrantWith: twin } = {},
) {
  const wallet = { signer, calls: [] as string[], failures: {} as Record<string, object> }
  let granted = signer
  const shared = () => (twin ? granted : wallet.signer)
  if (twin) {
    twin.onGrant = () => {
      granted = wallet.signer
    }
  }
  const id = `solana${name.replace(/\W/g, '')}`
  await context.exposeFunction(id, async (feature, input) => {
    wallet.calls.push(feature)
    if (wallet.failures[feature]) return { failure: wallet.failures[feature] }
    if (feature === 'connect') await twin?.connect()
    if (feature === 'reconnect' && twin && !twin.isConnected) return undefined
    if (feature.endsWith('onnect')) return shared().address
    return [...(await shared().signRaw(Buffer.from(feature === 'signIn' ? createSignInMessageText(input) : input)))]
  })
  await context.addInitScript(
    ({ id, name, hasSignIn, hasDisconnect }) => {
      const listeners = new Set()
      async function sign(feature, input) {
        const answer = await window[id](feature, input)
        if (answer.failure) throw Object.assign(new Error(), answer.failure)
        return [{ signature: Uint8Array.from(answer) }]
      }
      const connect = async ({ silent = false } = {}) => share(await window[id](silent ? 'reconnect' : 'connect'))
      function share(address?) {
        const accounts = address ? [{ address, chains: ['solana:mainnet'] }] : []
        for (const listener of listeners) listener({ accounts })
        standard.accounts = accounts
        return { accounts }
      }
      const features = {
        'standard:connect': { connect },
        ...(hasDisconnect && { 'standard:disconnect': { disconnect: async () => share() } }),
        'standard:events': { on: (_, listener) => listeners.add(listener) && (() => listeners.delete(listener)) },
        'solana:signMessage': {
          signMessage: ({ account, message }) => account.address && sign('signMessage', [...message]),
        },
        ...(hasSignIn && { 'solana:signIn': { signIn: (fields) => sign('signIn', fields) } }),
      }
      const standard = {
        version: '1.0.0',
        name,
        icon: 'https://tracker.example/a.png',
        chains: ['solana:mainnet'],
        accounts: [],
        features,
      }
      window[`${id}Connect`] = connect
      addEventListener('wallet-standard:app-ready', ({ detail }) => detail.register(standard))
    },
    { id, name, hasSignIn, hasDisconnect: Boolean(twin) },
  )
  return Object.assign(wallet, { announceAccount: (page) => page.evaluate(`${id}Connect()`) })
}
