import { Wallet } from 'ethers'
import { Wallet as Wallet5 } from 'ethers5'
import { expect, it, vi } from 'vitest'
import { startServer } from '../../e2e/support/server.ts'
import { bearer } from '../../e2e/support/visitor.ts'
import { newWallet } from '../../e2e/support/wallet.ts'
import { signInWithSigner } from './index.ts'

const [server, wallet] = [await startServer({ AUTH_CLIENT_MESSAGES_ENABLED: 'false' }), newWallet()]

it.each([
  ['viem', wallet.viem, '/auth'],
  ['ethers 6', new Wallet(wallet.key), '/auth/'],
  ['ethers 5', new Wallet5(wallet.key), ''],
])('signs in with %s, and no browser', async (_, signer, path) => {
  const { token } = await signInWithSigner({ baseUrl: server.origin + path, signer, chainId: 10 })
  expect((await server.visitor(bearer(token)).get('/auth/session')).body.session).toMatchObject({
    account: wallet.account,
    chainId: 10,
  })
})

it("does not sign text for another host than the server's", async () => {
  const signer = { address: wallet.address, signMessage: vi.fn() }
  await expect(signInWithSigner({ baseUrl: `${server.url}/auth`, signer })).rejects.toMatchObject({
    code: 'DOMAIN_MISMATCH',
  })
  expect(signer.signMessage).not.toHaveBeenCalled()
})
