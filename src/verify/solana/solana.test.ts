import { createPublicKey, verify } from 'node:crypto'
import { ED25519_TORSION_SUBGROUP } from '@noble/curves/ed25519.js'
import { getBase58Decoder, getBase58Encoder } from '@solana/kit'
import { compileOffchainMessageEnvelope } from '@solana/offchain-messages'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { mutated } from '../../../e2e/support/arbitraries.ts'
import { walletgate } from '../../../e2e/support/server.ts'
import { newSolanaWallet } from '../../../e2e/support/solana.ts'
import { stores } from '../../../e2e/support/stores.ts'
import { collect, handOff, link } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'
import { verifyMessage as verifyEthereum } from '../index.ts'
import { verifyMessage } from './index.ts'

const toBase58 = (bytes) => getBase58Decoder().decode(bytes)
const wallet = await newSolanaWallet()
const expected = { domain: 'app.example', nonce: 'abcdefgh12' }
const message = wallet.write(expected.nonce)
const signature = await wallet.sign(message)
const outcomeOf = (options) =>
  verifyMessage({ ...expected, message, signature, ...options }).then(
    ({ account }) => account,
    ({ code }) => code,
  )

it('takes a signature in hex, base58, base64 and base64url', async () => {
  for (let turn = 0; turn < 40; turn++) {
    const text = wallet.write(expected.nonce, undefined, { requestId: `r${turn}` })
    const bytes = await wallet.signRaw(Buffer.from(text))
    for (const written of [
      `0x${bytes.toString('hex')}`,
      toBase58(bytes),
      bytes.toString('base64'),
      bytes.toString('base64url'),
    ])
      expect(await outcomeOf({ message: text, signature: written })).toBe(wallet.account)
  }
})

it('skips no check, and takes no changed text', async () => {
  const changes = [
    { domain: 'other.example' },
    { domain: undefined },
    { nonce: undefined },
    { uri: 'https://other.example' },
    { signature: '0x' },
  ]
  expect(await Promise.all(changes.map(outcomeOf))).toEqual([
    'DOMAIN_MISMATCH',
    'DOMAIN_MISMATCH',
    'NONCE_MISMATCH',
    'URI_MISMATCH',
    'INVALID_SIGNATURE',
  ])
  await fc.assert(
    fc.asyncProperty(
      fc.oneof(
        fc.record({ message: mutated(fc.constant(message)) }),
        fc.record({ signature: mutated(fc.constant(signature)) }),
      ),
      async (change) => {
        const isSame = [message, signature].includes(Object.values(change)[0])
        expect(await outcomeOf(change)).toMatch(isSame ? wallet.account : /^[A-Z_]+$/)
      },
    ),
  )
})

it("takes a Ledger's envelopes", async () => {
  const requiredSignatories = [{ address: wallet.address }]
  const v0 = (domain) => ({
    version: 0,
    requiredSignatories,
    applicationDomain: toBase58(Buffer.from(domain.padEnd(32, '\0'))),
    content: { format: 1, text: message },
  })
  const compiled = [v0(''), v0('app.example'), { version: 1, requiredSignatories, content: message }].map(
    (each) => compileOffchainMessageEnvelope(each).content,
  )
  // The library no longer writes these two.
  const length = [message.length % 256, message.length >> 8]
  const older = [
    [0, 0, ...length],
    [1, 1, ...getBase58Encoder().encode(wallet.address), ...length],
  ].map((header) =>
    Buffer.concat([Buffer.from('\xffsolana offchain', 'latin1'), Buffer.from(header), Buffer.from(message)]),
  )
  for (const bytes of [...compiled, ...older])
    expect(await outcomeOf({ signature: toBase58(await wallet.signRaw(bytes)) })).toBe(wallet.account)
  const foreign = compileOffchainMessageEnvelope(v0('other.example')).content
  expect(await outcomeOf({ signature: toBase58(await wallet.signRaw(foreign)) })).toBe('INVALID_SIGNATURE')
})

it("refuses each weak key, with a signature that Node's own verifier takes", async () => {
  const keyless = Buffer.from(`01${'00'.repeat(63)}`, 'hex')
  const unreduced = ['ed', 'ee'].map((low) => `${low}${'ff'.repeat(30)}7f`)
  const keys = [...ED25519_TORSION_SUBGROUP, ...unreduced].flatMap((hex) =>
    [0, 0x80].map((sign) => Buffer.from(hex, 'hex').map((byte, index) => (index === 31 ? byte ^ sign : byte))),
  )
  let forged = 0
  for (const key of keys) {
    const jwk = createPublicKey({ key: { kty: 'OKP', crv: 'Ed25519', x: key.toString('base64url') }, format: 'jwk' })
    const texts = Array.from({ length: 64 }, (_, turn) =>
      wallet.write(expected.nonce, undefined, { address: toBase58(key), requestId: `r${turn}` }),
    )
    const text = texts.find((each) => verify(null, Buffer.from(each), jwk, keyless))
    forged += Number(text !== undefined)
    await expect(
      verifyMessage({ ...expected, message: text ?? texts[0], signature: toBase58(keyless) }),
    ).rejects.toThrow('is not the address of any key')
  }
  // Newer releases of Node refuse these by themselves.
  if (process.versions.node.startsWith('20.')) expect(forged).toBeGreaterThan(0)
})

it("never takes one family's signature for the other's", async () => {
  const [app, ethereum] = [await startApp({ solanaEnabled: true }), newWallet()]
  const crossed = [
    { ...ethereum, sign: async (text) => `0x${(await wallet.signRaw(Buffer.from(text))).toString('hex')}` },
    { ...wallet, sign: async (text) => (await ethereum.sign(text)).slice(0, 130) },
    { ...ethereum, write: (nonce) => wallet.write(nonce, undefined, { address: ethereum.address }) },
    { ...wallet, write: undefined },
  ]
  const codes = await Promise.all(crossed.map(async (signer) => (await app.visitor().signIn(signer)).code))
  expect(codes).toEqual(['INVALID_SIGNATURE', 'INVALID_SIGNATURE', 'INVALID_ADDRESS', 'INVALID_ADDRESS'])
  await expect(verifyEthereum({ ...expected, message, signature })).rejects.toMatchObject({ code: 'UNABLE_TO_PARSE' })
})

it('is off by default', async () => {
  const browser = (await startApp()).visitor()
  const replies = [await browser.signIn(wallet), await browser.post('/auth/challenge', { address: wallet.address })]
  expect(replies.map(({ code }) => code)).toEqual(['UNSUPPORTED_CHAIN', 'UNSUPPORTED_CHAIN'])
})

it('is explained by inspect', async () => {
  expect(await walletgate(['inspect', '--signature', signature], { input: message })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/key of solana:.*valid Sign In With Solana message/s),
  })
})

describe.each(stores())('on $name', (kind) => {
  it('signs in at every route with the checks of any sign-in, links both ways, and audits', async () => {
    const [listed, linked, ethereum] = [await newSolanaWallet(), await newSolanaWallet(), newWallet()]
    const options = {
      solanaEnabled: true,
      chains: [10],
      accessRules: { roles: { vip: { accounts: [listed.address] } } },
    }
    const app = await startApp(options, kind)
    await app.auth.admin.importUsers(`Wallet,Name\n${listed.address},Sol`)
    const member = await app.member(listed)
    const sessions = [
      member.session,
      (await app.visitor().signIn(listed)).body.session,
      (await app.visitor().solve(listed)).body.data.solveChallenge.session,
      (await (await handOff(app.visitor, listed)).get('/auth/session')).body.session,
    ]
    expect(sessions).toMatchObject(Array(4).fill({ account: listed.account, method: 'key', roles: ['vip'] }))
    expect([member.user.name, member.session.chainId]).toEqual(['Sol', 0])

    const signed = await app.visitor().prepare(listed, { mode: 'bearer' })
    const edits = [
      (text) => text.replace('app.example', 'other.example'),
      (text) => `${text}\nExpiration Time: 2020-01-01T00:00:00Z`,
    ]
    const refusals = [
      await app.visitor().post('/auth/verify', { ...signed, secret: 'another' }),
      ...(await Promise.all(edits.map((edit) => app.visitor().signIn(listed, { edit })))),
    ]
    expect(refusals.map(({ code }) => code)).toEqual(['NONCE_MISMATCH', 'DOMAIN_MISMATCH', 'EXPIRED_MESSAGE'])

    await link(member, ethereum, 10)
    await link(await app.member(ethereum, { chainId: 10 }), linked)
    expect((await app.member(linked)).user.id).toBe(member.user.id)
    expect((await member.delete(`/auth/accounts/${linked.address}`)).body.user.accounts).toHaveLength(2)
    expect(await app.auth.admin.verifyAudit()).toMatchObject({ verified: 8, mismatches: [] })
    const forged = (await collect(app.auth.admin.exportAudit()))
      .slice(1, 2)
      .map((row) => ({ ...row, account: linked.account }))
    expect((await app.auth.admin.verifyAudit(forged)).mismatches).toHaveLength(1)
  })
})
