import type { NextConfig } from 'next'

// Walletgate needs no secret in development, but NextAuth does.
if (process.env.NODE_ENV === 'development') process.env.NEXTAUTH_SECRET ??= crypto.randomUUID()

export default {
  // This folder lies inside another project, which Next.js would otherwise take for the root.
  turbopack: { root: process.cwd() },
  // `next dev` would otherwise write an AGENTS.md here.
  agentRules: false,
  experimental: { agentUpgrade: false },
} satisfies NextConfig
