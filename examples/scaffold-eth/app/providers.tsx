'use client'
import '@rainbow-me/rainbowkit/styles.css'
import { darkTheme, lightTheme, RainbowKitProvider } from '@rainbow-me/rainbowkit'
import { QueryClient, QueryClientProvider } from '@tanstack/react-query'
import { type ReactElement, type ReactNode, useState } from 'react'
import { createClient } from 'viem'
import { createConfig, injected, unstable_connector, WagmiProvider } from 'wagmi'
import { CHAINS } from '../lib/chains'

// Requests go through the wallet, not to a public RPC.
const config = createConfig({
  chains: CHAINS,
  client: ({ chain }) => createClient({ chain, transport: unstable_connector(injected) }),
  ssr: true,
})

// Given both, RainbowKit follows `prefers-color-scheme`. The colours come from style.css.
const accent = { accentColor: 'var(--accent)', accentColorForeground: 'var(--on-accent)' }
const theme = { lightMode: lightTheme(accent), darkMode: darkTheme(accent) }

export function Providers({ children }: { children: ReactNode }): ReactElement {
  const [queryClient] = useState(() => new QueryClient())
  return (
    <WagmiProvider config={config}>
      <QueryClientProvider client={queryClient}>
        <RainbowKitProvider theme={theme}>{children}</RainbowKitProvider>
      </QueryClientProvider>
    </WagmiProvider>
  )
}
