import { toChainId } from '../client/provider.ts'
import { describeSite } from '../client/site.ts'
import type { ClientError } from '../client/types.ts'
import { createWalletKit, type WalletKit, type WalletKitOptions } from './wallet-kit.ts'

type NetworkId = `eip155:${string}`

interface SiwxData<Network> {
  accountAddress: string
  chainId: Network
  domain: string
  uri: string
  version: string
  nonce: string
  statement?: string
  issuedAt?: string
}

interface Signed {
  message: string
  signature: string
}

export interface AppKitSiweOptions extends WalletKit {
  getMessageParams(): Promise<{ domain: string; uri: string; statement: string | undefined; chains: number[] }>
}

export interface AppKitSiwx extends Pick<WalletKit, 'getToken'> {
  createMessage<Network extends string>(input: {
    accountAddress: string
    chainId: Network
  }): Promise<SiwxData<Network> & { toString(): string }>
  addSession(session: Signed): Promise<void>
  setSessions(sessions: Signed[]): Promise<void>
  revokeSession(): Promise<void>
  getRequired(): boolean
  getSessions(chainId: string, address: string): Promise<(Signed & { data: SiwxData<NetworkId> })[]>
}

const RETRY_PAUSES_MS = [0, 300, 1200]
const NO_ADDRESS = `0x${'0'.repeat(40)}`

/**
 * The options for AppKit's `createSIWEConfig`. Spread them to add its own, such as `onSignIn`.
 *
 * @example
 * const siweConfig = createSIWEConfig(appKitSiweOptions({ chains: [1, 8453] }))
 */
export function appKitSiweOptions(options: WalletKitOptions & { chains: number[] }): AppKitSiweOptions {
  const kit = createPatientKit(options)
  return {
    ...kit,
    getMessageParams: async () => ({ ...describeSite(options), chains: options.chains }),
    // The address comes as did:pkh:eip155:1:0x….
    createMessage: (input) =>
      write(kit, { ...input, address: input.address.slice(input.address.lastIndexOf(':') + 1) }),
  }
}

/**
 * The `siwx` option of `createAppKit`. AppKit's own messengers write `Chain ID: eip155:1`, which is not ERC-4361.
 *
 * @example
 * createAppKit({ adapters, networks, projectId, siwx: appKitSiwx() })
 */
export function appKitSiwx(options: WalletKitOptions = {}): AppKitSiwx {
  const kit = createPatientKit(options)
  const revokeSession = async (): Promise<void> => void (await kit.signOut())

  async function addSession(session: Signed): Promise<void> {
    if (!(await kit.verifyMessage(session))) throw new Error('The server refused the sign-in.')
  }

  async function isSignedIn(chainId: string, address: string): Promise<boolean> {
    const session = await kit.getSession()
    if (session?.address.toLowerCase() !== address.toLowerCase()) return false
    return session.method === 'key' || chainId === `eip155:${session.chainId}`
  }

  return {
    async createMessage({ accountAddress, chainId }) {
      const nonce = await kit.getNonce()
      const data = {
        ...describeSite(options),
        accountAddress,
        chainId,
        version: '1',
        nonce,
        issuedAt: new Date().toISOString(),
      }
      if (chainId.startsWith('solana:')) {
        const { formatMessage } = await import('../message/solana/message.ts')
        return { ...data, toString: () => formatMessage({ ...data, address: accountAddress }) }
      }
      let text: string | undefined
      const input = { nonce, address: accountAddress, chainId: toChainId(chainId) }
      return { ...data, toString: () => (text ??= write(kit, input)) }
    },
    addSession,
    revokeSession,
    // One-Click Auth signs a message for each chain, all with one nonce.
    setSessions: ([first]) => (first ? addSession(first) : revokeSession()),
    async getSessions(chainId, address) {
      if (!(await isSignedIn(chainId, address))) return []
      // AppKit only counts these. The signed text stays on the server.
      const data = {
        ...describeSite(options),
        accountAddress: address,
        chainId: chainId as NetworkId,
        version: '1',
        nonce: '',
      }
      return [{ data, message: '', signature: '' }]
    },
    // Otherwise cancelling the prompt for a new account would leave the old account's session on.
    getRequired: () => true,
    getToken: kit.getToken,
  }
}

/** AppKit disconnects and signs out if a look-up throws. So a failed one is tried again, and then the last answer stands. */
function createPatientKit(options: WalletKitOptions): WalletKit {
  const kit = createWalletKit(options)
  let last: Awaited<ReturnType<WalletKit['getSession']>> = null
  return {
    ...kit,
    async getSession() {
      for (const pauseMs of RETRY_PAUSES_MS) {
        if (pauseMs > 0) await new Promise((resolve) => setTimeout(resolve, pauseMs))
        try {
          last = await kit.getSession()
          break
        } catch (error) {
          if (pauseMs === RETRY_PAUSES_MS.at(-1)) (options.onError ?? console.error)(error as ClientError)
        }
      }
      return last
    },
    signOut() {
      last = null
      return kit.signOut()
    },
  }
}

/** For an email or social wallet, AppKit asks for the text before there is an address, and fills in its placeholder later. */
function write(kit: WalletKit, input: Parameters<WalletKit['createMessage']>[0]): string {
  if (input.address !== '<<AccountAddress>>') return kit.createMessage(input)
  return kit.createMessage({ ...input, address: NO_ADDRESS }).replace(NO_ADDRESS, input.address)
}
