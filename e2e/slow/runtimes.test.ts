import { existsSync, readdirSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, resolve } from 'node:path'
import { expect, it } from 'vitest'
import { bundle } from '../support/front-end.ts'
import { later, need, tempFolder } from '../support/needs.ts'
import { INSTALL_MS, run, shell } from '../support/server.ts'
import { newSolanaWallet } from '../support/solana.ts'
import { messageFor, newWallet } from '../support/wallet.ts'

const PEERS = resolve('e2e/peers/newer')
const inPeers = (scope: string, file: string) =>
  readdirSync(join(PEERS, 'node_modules', scope))
    .map((name) => join(PEERS, 'node_modules', scope, name, file))
    .find((path) => existsSync(path) && !path.includes('musl'))

const wallet = newWallet()
const message = messageFor(wallet.address, 'abcdefgh12')
const solana = await newSolanaWallet()
const [identity, keyless] = ['4uQeVj5tqViQh7yWWGStvkEG1Zmhx6uasJtWCJziofM', `0x01${'00'.repeat(63)}`]
const SOLANA_CASES = [
  { message: solana.write('abcdefgh12'), signature: await solana.sign(solana.write('abcdefgh12')) },
  ...[solana.address, identity, '1'.repeat(32)].map((address) => ({
    message: solana.write('abcdefgh12', undefined, { address }),
    signature: keyless,
  })),
]
const CHECK = `import * as solana from 'walletgate/solana'
  import { formatMessage, parseMessage } from 'walletgate/message'
  import { verifyMessage } from 'walletgate/verify'
  const verify = (message) => verifyMessage({ message, signature: '${await wallet.sign(message)}', domain: 'app.example', nonce: 'abcdefgh12' })
  const text = formatMessage(parseMessage(${JSON.stringify(message)}))
  const verifySolana = (signed) => solana.verifyMessage({ ...signed, domain: 'app.example', nonce: 'abcdefgh12' })
  const all = () => [verify(text), verify(text.replace('demo', 'bank')), ...${JSON.stringify(SOLANA_CASES)}.map(verifySolana)]
  const check = async () => (await Promise.all(all().map((each) => each.then(({ account }) => account, ({ code }) => code)))).join(' ')`
const EXPECTED = `${wallet.account} INVALID_SIGNATURE ${solana.account}${' INVALID_SIGNATURE'.repeat(3)}`

it.each([
  ['Bun', () => inPeers('@oven', 'bin/bun'), []],
  ['Deno', () => inPeers('@deno', 'deno'), ['run', '--no-lock', '--node-modules-dir=manual']],
])('parses and verifies on %s', async (_, find, args) => {
  const script = join(PEERS, 'node_modules/.check.mjs')
  writeFileSync(script, `${CHECK}\nconsole.log(await check())`)
  const env = { HOME: tempFolder(), DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1' }
  expect(await run(find(), [...args, script], { cwd: PEERS, env })).toMatchObject({ stdout: `${EXPECTED}\n` })
})

it('parses and verifies on workerd', async () => {
  const { Miniflare } = createRequire(join(PEERS, 'package.json'))('miniflare')
  const worker = `${CHECK}\nexport default { fetch: async () => new Response(await check()) }`
  const script = await bundle(worker, {
    resolveDir: PEERS,
    conditions: ['workerd', 'worker', 'browser'],
    tsconfigRaw: {},
  })
  expect(script).not.toContain('WebAssembly.compile')
  const miniflare = new Miniflare({ modules: true, script, cf: false, compatibilityDate: '2025-01-01' })
  later(() => miniflare.dispose())
  expect(await (await miniflare.dispatchFetch('http://localhost/')).text()).toBe(EXPECTED)
})

const node24 = join(PEERS, `node_modules/node-linux-${process.arch}/bin/node`)

// The tests of whatever rests on Node's own modules or on the addon. The rest is plain JavaScript.
const NODE_TESTS = [
  'src/store/store',
  'src/store/formats',
  'src/verify/verify',
  'src/verify/solana',
  'src/engine/keys',
  'src/engine/outbox/webhooks',
  'src/integrations/adapters',
  'e2e/cli/cli',
  'e2e/oidc/provider',
  'e2e/server/crashes',
  'e2e/server/operations',
  'e2e/server/server',
]

it.runIf(need(existsSync(node24), 'Node 24', 'run them on Linux'))(
  'passes the tests of the store and the server on Node 24, with better-sqlite3 13',
  { timeout: INSTALL_MS },
  async () => {
    // A copy, since this tree's SQLite is compiled for the Node that installed it.
    const cwd = tempFolder()
    await shell(
      `git ls-files -z --cached --others --exclude-standard | tar -c --null --ignore-failed-read -T - | tar -x -C "${cwd}"
      cp -a dist "${cwd}"
      mkdir "${cwd}/node_modules"
      ln -s "$PWD"/node_modules/* "${cwd}/node_modules"
      ln -sfn "${PEERS}/node_modules/better-sqlite3-13" "${cwd}/node_modules/better-sqlite3"`,
      '.',
    )
    const script = `node --version; node node_modules/vitest/vitest.mjs run --maxWorkers 1 ${NODE_TESTS.join(' ')}`
    const output = await shell(script, cwd, { PATH: `${dirname(node24)}:${process.env.PATH}` })
    expect(output).toMatch(/^v24\./)
  },
)
