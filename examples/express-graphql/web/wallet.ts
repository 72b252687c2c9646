import 'viem/window'
import { type Address, createWalletClient, custom, parseEther, type WalletClient } from 'viem'
import { anvil } from 'viem/chains'
import { graphql } from './api.ts'

function wallet(): WalletClient {
  if (!window.ethereum) throw new Error('Install a wallet, then reload.')
  return createWalletClient({ transport: custom(window.ethereum) })
}

export async function connect(): Promise<Address> {
  return (await wallet().requestAddresses())[0]
}

export async function prove(account: Address): Promise<object> {
  const query = 'mutation($account: String!) { challenge(address: $account) { message secret } }'
  const { challenge } = await graphql<{ challenge: { message: string } }>(query, { account })
  return { ...challenge, signature: await wallet().signMessage({ account, message: challenge.message }) }
}

/** viem refuses unless the wallet is on the local chain, so no real ether can be sent. */
export function sendEther(account: Address, to: string, amount: string): Promise<string> {
  return wallet().sendTransaction({ chain: anvil, account, to: to as Address, value: parseEther(amount) })
}
