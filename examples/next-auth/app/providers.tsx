'use client'
import { QueryClient, QueryClientProvider } from '@tanstack/react-query'
import { SessionProvider } from 'next-auth/react'
import { type ReactElement, type ReactNode, useState } from 'react'
import { createConfig, injected, unstable_connector, WagmiProvider } from 'wagmi'
import { mainnet } from 'wagmi/chains'

// Requests go through the wallet, not to a public RPC.
const config = createConfig({
  chains: [mainnet],
  transports: { [mainnet.id]: unstable_connector(injected) },
  ssr: true,
})

export function Providers({ children }: { children: ReactNode }): ReactElement {
  const [queryClient] = useState(() => new QueryClient())
  return (
    <WagmiProvider config={config}>
      <QueryClientProvider client={queryClient}>
        <SessionProvider>{children}</SessionProvider>
      </QueryClientProvider>
    </WagmiProvider>
  )
}
