import type { NextConfig } from 'next'

export default {
  // This folder lies inside another project, which Next.js would otherwise take for the root.
  turbopack: { root: process.cwd() },
  agentRules: false,
  // RainbowKit reaches this through wagmi's connectors, and it imports optional packages that a bundler cannot find.
  serverExternalPackages: ['@coinbase/cdp-sdk'],
} satisfies NextConfig
