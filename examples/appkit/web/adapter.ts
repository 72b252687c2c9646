import { EthersAdapter } from '@reown/appkit-adapter-ethers'
import { type Eip1193Provider, hexlify, toUtf8Bytes } from 'ethers'

/** AppKit's adapter drops the wallet's error, so a refusal looks like a fault. This one tells them apart. */
export function createAdapter(onDeclined: () => void): EthersAdapter {
  const adapter = new EthersAdapter()
  adapter.signMessage = async ({ message, address, provider }) => {
    try {
      const params = [hexlify(toUtf8Bytes(message)), address]
      return { signature: await (provider as Eip1193Provider).request({ method: 'personal_sign', params }) }
    } catch (error) {
      if (isDeclined(error)) onDeclined()
      throw error
    }
  }
  return adapter
}

/** 4001 is EIP-1193's code for a refusal. Libraries wrap it, so each `cause` is checked too. */
function isDeclined(error: unknown): boolean {
  if (typeof error !== 'object' || error === null) return false
  return ('code' in error && error.code === 4001) || ('cause' in error && isDeclined(error.cause))
}
