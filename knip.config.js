import tools from './tools/package.json' with { type: 'json' }

export default {
  entry: [
    'src/index.ts',
    'src/**/index.ts',
    'src/integrations/{express,hono,next,next-auth,appkit,rainbowkit,connectkit}.ts',
    'src/verify/curve.ts',
    'src/verify/solana/ed25519.ts',
    'src/util/{digest,post}.ts',
    'src/cli/main.ts',
    'web/graphiql.tsx',
    'web/button.ts',
    'web/*/main.tsx',
    'e2e/support/setup.ts',
    '**/*.test.ts',
  ],
  project: ['src/**/*.{ts,tsx}', 'web/**/*.{ts,tsx}', 'scripts/*.js', 'e2e/**/*.ts', '!e2e/peers/**'],
  ignoreExportsUsedInFile: { interface: true, type: true },
  // The tests find these in the root's node_modules, where npm hoists them. Preact is named only as an alias.
  ignoreWorkspaces: ['tools'],
  ignoreDependencies: [...Object.keys(tools.devDependencies), 'preact'],
  ignoreBinaries: ['biome', 'knip', 'vitest'],
}
