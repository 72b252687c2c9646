// Signing is viem's, so that nothing here is checked against itself.
import { parseSignature, serializeCompactSignature, signatureToCompactSignature } from 'viem'
import { generatePrivateKey, privateKeyToAccount } from 'viem/accounts'

export interface Signer {
  address: string
  /** For a family whose text is not Ethereum's. */
  write?(nonce: string, origin: string): string
  sign(message: string): Promise<string>
}

export function newWallet(key = generatePrivateKey()) {
  const account = privateKeyToAccount(key)
  return {
    key,
    viem: account,
    address: account.address,
    account: `eip155:0:${account.address}`,
    sign: (message: string) => account.signMessage({ message }),
  }
}

export function messageFor(address: string, nonce: string, { origin = 'https://app.example', chainId = 1 } = {}) {
  return `${new URL(origin).host} wants you to sign in with your Ethereum account:
${address}

Log in to the demo.

URI: ${origin}/login
Version: 1
Chain ID: ${chainId}
Nonce: ${nonce}
Issued At: 2030-01-01T00:00:00Z`
}

const CURVE_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n

/** One signature, as each kind of wallet would write it. */
export function signatureForms(usual: `0x${string}`) {
  const parts = parseSignature(usual)
  const highS = (CURVE_ORDER - BigInt(parts.s)).toString(16).padStart(64, '0')
  return {
    usual,
    'a last byte of 0 or 1': `${usual.slice(0, -2)}0${parts.yParity}`,
    '64 bytes': serializeCompactSignature(signatureToCompactSignature(parts)),
    'a high s': usual.slice(0, 66) + highS + (parts.yParity ? '1b' : '1c'),
    'no 0x': usual.slice(2),
    'upper case': `0x${usual.slice(2).toUpperCase()}`,
  }
}
