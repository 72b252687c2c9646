import { createHash, randomBytes } from 'node:crypto'
import { createRequire } from 'node:module'
import { p256 } from '@noble/curves/nist.js'
import {
  concat,
  encodeAbiParameters,
  encodeFunctionData,
  hashMessage,
  hashTypedData,
  hexToBytes,
  pad,
  parseAbiParameters,
  serializeErc6492Signature,
  size,
  toHex,
  zeroAddress,
} from 'viem'

const require = createRequire(import.meta.url)
const safeArtifact = (path) =>
  require(`@safe-global/safe-contracts/build/artifacts/contracts/${path}.sol/${path.split('/').pop()}.json`)
const passkeyArtifact = (path) =>
  require(`@safe-global/safe-passkey/build/artifacts/contracts/${path}.sol/${path.split('/').pop()}.json`)
const FIRST_OWNER = pad('0x1', { size: 20 })

async function signAsOwners(owners, hash) {
  const sorted = owners.toSorted((a, b) => (BigInt(a.address) < BigInt(b.address) ? -1 : 1))
  return concat(await Promise.all(sorted.map((owner) => owner.viem.sign({ hash }))))
}

/** Deploys Safe 1.4.1, and gives a way to make Safes, which start out undeployed. */
export async function deploySafes(chain) {
  const singleton = await chain.deploy(safeArtifact('Safe'))
  const factory = await chain.deploy(safeArtifact('proxies/SafeProxyFactory'))
  const handler = await chain.deploy(safeArtifact('handler/CompatibilityFallbackHandler'))
  const signMessageLib = await chain.deploy(safeArtifact('libraries/SignMessageLib'))
  const encode = ({ abi }, functionName, args) => encodeFunctionData({ abi, functionName, args })

  return async function newSafe(owners, threshold = 1) {
    const setup = [
      owners.map(({ address }) => address),
      threshold,
      zeroAddress,
      '0x',
      handler.address,
      zeroAddress,
      0,
      zeroAddress,
    ]
    const creation = [singleton.address, encode(singleton, 'setup', setup), 0]
    const { result: address } = await factory.simulate.createProxyWithNonce(creation)
    const contract = chain.at(address, singleton.abi)

    async function transaction(signers, to, data, operation = 0) {
      const args = [to, 0, data, operation, 0, 0, 0, zeroAddress, zeroAddress]
      const hash = await contract.read.getTransactionHash([...args, await contract.read.nonce()])
      return { to: address, data: encode(contract, 'execTransaction', [...args, await signAsOwners(signers, hash)]) }
    }
    const send = (call) => chain.mined(chain.client.sendTransaction(call))
    const deployment = { to: factory.address, data: encode(factory, 'createProxyWithNonce', creation) }
    const hashOf = (text) =>
      hashTypedData({
        domain: { chainId: chain.id, verifyingContract: address },
        types: { SafeMessage: [{ name: 'message', type: 'bytes' }] },
        primaryType: 'SafeMessage',
        message: { message: hashMessage(text) },
      })

    return {
      address,
      account: `eip155:${chain.id}:${address}`,
      deployment,
      hashOf,
      send,
      deploy: () => send(deployment),
      /** The Safe as a signer. With `prepare`, its signatures are wrapped as in ERC-6492. */
      signedBy: (signers, prepare?) => ({
        address,
        async sign(text) {
          const signature = await signAsOwners(signers, hashOf(text))
          return prepare ? serializeErc6492Signature({ address: prepare.to, data: prepare.data, signature }) : signature
        },
      }),
      approve: async (signers, text) =>
        send(
          await transaction(
            signers,
            signMessageLib.address,
            encode(signMessageLib, 'signMessage', [hashMessage(text)]),
            1,
          ),
        ),
      /** The transaction that replaces the first owner. */
      replacement: (signers, next) =>
        transaction(signers, address, encode(contract, 'swapOwner', [FIRST_OWNER, owners[0].address, next.address])),
    }
  }
}

/** A Safe owned by a WebAuthn credential, checked in Solidity as on chains with no P-256 precompile. */
export async function newPasskeySafe(chain, newSafe) {
  const verifier = await chain.deploy(passkeyArtifact('verifiers/FCLP256Verifier'))
  const factory = await chain.deploy(passkeyArtifact('SafeWebAuthnSignerFactory'))
  const { secretKey } = p256.keygen()
  const { x, y } = p256.Point.fromBytes(p256.getPublicKey(secretKey))
  const credential = [x, y, BigInt(verifier.address)]
  await chain.mined(factory.write.createSigner(credential))
  const owner = await factory.read.getSigner(credential)
  const safe = await newSafe([{ address: owner }])
  await safe.deploy()

  const sha256 = (data) => createHash('sha256').update(data).digest()
  return {
    ...safe,
    async sign(text) {
      const challenge = Buffer.from(hexToBytes(safe.hashOf(text))).toString('base64url')
      const fields = `"origin":"https://app.example","extra":"${randomBytes(2000).toString('hex')}"`
      const authenticatorData = Buffer.concat([sha256('app.example'), Buffer.from([0x05, 0, 0, 0, 0])])
      const clientData = `{"type":"webauthn.get","challenge":"${challenge}",${fields}}`
      const { r, s } = p256.Signature.fromBytes(
        p256.sign(Buffer.concat([authenticatorData, sha256(clientData)]), secretKey),
      )
      const assertion = encodeAbiParameters(parseAbiParameters('bytes, string, uint256, uint256'), [
        toHex(authenticatorData),
        fields,
        r,
        s,
      ])
      return concat([pad(owner), toHex(65, { size: 32 }), '0x00', toHex(size(assertion), { size: 32 }), assertion])
    },
  }
}
