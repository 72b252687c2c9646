import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url))

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: '#curve', replacement: source('verify/curve.node.ts') },
      { find: '#ed25519', replacement: source('verify/solana/ed25519.node.ts') },
      { find: '#post', replacement: source('util/post.node.ts') },
      { find: '#digest', replacement: source('util/digest.node.ts') },
      // Vite would take the ES build while other packages get the CommonJS one, and GraphQL refuses the mix.
      { find: /^graphql$/, replacement: 'graphql/index.js' },
    ],
  },
  test: {
    // The slow tests and the examples install packages, so they have scripts of their own.
    include:
      mode !== 'test'
        ? [`e2e/${mode}/*.test.ts`]
        : ['src/**/*.test.{ts,tsx}', 'e2e/{server,cli,browser,oidc,release,simulation}/*.test.ts'],
    setupFiles: ['e2e/support/setup.ts'],
    // Loading the installed packages again for each file would take longer than most files do. See setup.ts.
    isolate: false,
    // A test spends part of its time waiting. The slow ones start whole builds and suites of their own.
    maxWorkers: mode === 'test' ? 3 : 2,
    reporters: ['dot'],
    silent: 'passed-only',
    // These only end a wait that would never end. No test depends on them, so they allow for a very busy machine.
    expect: { poll: { timeout: 30_000 } },
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
}))
