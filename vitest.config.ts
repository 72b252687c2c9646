import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url))

export default defineConfig({
  resolve: { alias: { '#curve': source('verify/curve.node.ts'), '#digest': source('auth/digest.node.ts') } },
  test: {
    include: ['src/**/*.test.{ts,tsx}', 'e2e/*.test.ts'],
    setupFiles: ['e2e/support/setup.ts'],
    maxWorkers: 2,
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
})
