import type { RpcProvider } from '../../chain/endpoint.ts'

interface EthersProvider {
  send?(method: string, params: unknown[]): Promise<unknown>
  getNetwork(): Promise<{ chainId: number | bigint }>
  getBlockNumber(): Promise<number>
  call(transaction: { to?: string; data?: string; gasLimit?: string }): Promise<string>
}

/** From ethers 5 or 6, a viem client, or EIP-1193. */
export type Provider = RpcProvider | EthersProvider

export function toRpcProvider(provider: Provider): RpcProvider {
  if ('request' in provider) return provider
  return {
    async request({ method, params }: { method: string; params: unknown[] }) {
      if (provider.send) return provider.send(method, params)
      // `getDefaultProvider` and `FallbackProvider` pass no raw requests.
      if (method === 'eth_chainId') return String((await provider.getNetwork()).chainId)
      if (method === 'eth_blockNumber') return `0x${(await provider.getBlockNumber()).toString(16)}`
      const { to, data, gas } = params[0] as Record<string, string>
      return provider.call({ to, data, gasLimit: gas })
    },
  }
}
