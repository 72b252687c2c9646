import type { Api } from './api.ts'
import { clientError } from './errors.ts'
import type { Provider } from './types.ts'
import { ask, readSigner, requestAccounts, sign } from './wallets.ts'

/** Has the wallet sign for an account that is not yet the user's, and links that. */
export async function linkWallet(api: Api, provider: Provider, isOwn: (address: string) => boolean): Promise<void> {
  const findOther = async (): Promise<string | undefined> =>
    (await requestAccounts(provider))?.find((address) => !isOwn(address))
  let address = await findOther()
  if (!address) {
    // This opens the account picker, in the wallets that have one.
    await ask(provider, 'wallet_requestPermissions', [{ eth_accounts: {} }]).catch(() => {})
    address = await findOther()
  }
  if (!address)
    throw clientError(
      'ACCOUNT_TAKEN',
      'That account is already yours. Switch to another in your wallet, then try again.',
    )
  const { chainId } = await readSigner(provider, 'eth_accounts')
  const { message } = await api.request<{ message: string }>('POST', '/accounts/challenge', { address, chainId })
  await api.request('POST', '/accounts', { message, signature: await sign(provider, message, address) })
}
