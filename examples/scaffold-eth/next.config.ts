import type { NextConfig } from 'next'

export default {
  // This folder lies inside another project, which Next.js would otherwise take for the root.
  turbopack: { root: process.cwd() },
  // `next dev` would otherwise write an AGENTS.md here.
  agentRules: false,
  experimental: { agentUpgrade: false },
  // RainbowKit reaches this through wagmi's connectors, and it imports optional packages that a bundler cannot find.
  serverExternalPackages: ['@coinbase/cdp-sdk'],
} satisfies NextConfig
