// Signs with libsecp256k1, so that the client stays ahead of every server.
import { generateKeyPairSync, hash, randomBytes, sign } from 'node:crypto'
import { createSignInMessageText } from '@solana/wallet-standard-util'
import { Address, Base58, Hash, Hex, PersonalMessage } from 'ox'
import { engine } from 'ox/wasm/Secp256k1'

const curve = await engine()

/** For rows that are seeded or imported, and never sign. */
export const addressOf = (index) => `0x${hash('sha1', String(index))}`

export function newWallet() {
  const key = randomBytes(32)
  const digest = Hash.keccak256(curve.getPublicKey(key).subarray(1), { as: 'Hex' })
  return { key, address: Address.checksum(`0x${digest.slice(-40)}`) }
}

export function signedMessage({ key, address }, nonce) {
  const message = `localhost wants you to sign in with your Ethereum account:
${address}

Sign in to the benchmark.

URI: http://localhost/login
Version: 1
Chain ID: 1
Nonce: ${nonce}
Issued At: ${new Date().toISOString()}`
  const digest = Hex.toBytes(PersonalMessage.getSignPayload(Hex.fromString(message)))
  const signed = Buffer.from(curve.sign(digest, key, { extraEntropy: false, prehash: false }))
  return { message, signature: `0x${signed.toString('hex', 1)}${(27 + signed[0]).toString(16)}` }
}

export function signedSolanaMessage(nonce) {
  const keys = generateKeyPairSync('ed25519')
  const key = keys.publicKey.export({ type: 'spki', format: 'der' }).subarray(-32)
  const address = Base58.fromBytes(key)
  const issuedAt = new Date().toISOString()
  const input = { domain: 'localhost', address, uri: 'http://localhost/login', version: '1', nonce, issuedAt }
  const message = createSignInMessageText(input)
  const signature = sign(null, Buffer.from(message), keys.privateKey).toString('base64')
  return { address, input, message, signature, key: key.toString('base64') }
}
