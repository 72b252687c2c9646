import { SiweMessage } from 'siwe'
import { expect } from 'vitest'
import { walletgate } from './server.ts'
import { visitor } from './visitor.ts'
import { messageFor, newWallet } from './wallet.ts'

/** Drives a running Next.js app that has NextAuth at /api/auth and our routes at /api/wallet. */
export async function checkNextAuth(origin: string, databaseUrl: string) {
  const wallet = newWallet()
  const browser = visitor({ origin, fetch: (request) => fetch(request, { redirect: 'manual' }) })
  const command = async (...args) => (await walletgate(args, { env: { DATABASE_URL: databaseUrl } })).stdout
  const live = async () => JSON.parse(await command('sessions', 'list', wallet.address, '--live', '--json'))
  const session = async () => (await browser.get('/api/auth/session')).body
  async function submit(action, fields = {}) {
    const { csrfToken } = (await browser.get('/api/auth/csrf')).body
    await browser.post(`/api/auth/${action}`, String(new URLSearchParams({ ...fields, csrfToken })), {
      'content-type': 'application/x-www-form-urlencoded',
    })
    return session()
  }
  async function sign(site = origin, nonce?) {
    const message = messageFor(wallet.address, nonce ?? (await browser.post('/api/wallet/nonce')).body.nonce, {
      origin: site,
    })
    return { message, signature: await wallet.sign(message) }
  }
  const signIn = (signed) => submit('callback/credentials', signed)

  expect((await signIn(await sign('https://other.example')))?.user).toBeUndefined()
  expect((await signIn(await sign(origin, (await browser.get('/api/auth/csrf')).body.csrfToken)))?.user).toBeUndefined()

  const signed = await sign()
  const first = await signIn(signed)
  const [{ userId }] = await live()
  expect(first).toEqual({
    address: wallet.address,
    account: wallet.account,
    chainId: 1,
    roles: [],
    user: { id: userId, name: wallet.address },
    expires: expect.any(String),
  })
  await submit('signout')
  expect(await live()).toEqual([])
  expect((await signIn(signed))?.user).toBeUndefined()

  // As the guide says, a session that NextAuth replaces stays listed, and nobody holds its token.
  for (const _ of [1, 2]) await signIn(await sign())
  await submit('signout')
  expect(await live()).toHaveLength(1)

  const { message, signature } = await sign()
  expect((await signIn({ message: JSON.stringify(new SiweMessage(message)), signature })).address).toBe(wallet.address)
  await command('sessions', 'revoke', wallet.address)
  expect((await session())?.user).toBeUndefined()
  expect([...browser.jar.keys()].filter((name) => name.includes('session'))).toEqual([])
  return browser
}
