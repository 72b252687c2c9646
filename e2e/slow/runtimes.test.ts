import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { SECRET, startApp } from '../support/app.ts'
import { codeOf } from '../support/docs.ts'
import { findPostgres } from '../support/postgres.ts'
import { BUN, DENO, PEERS, runtimeEnv, siteAt, startWorker } from '../support/runtimes.ts'
import { launch, run } from '../support/server.ts'
import { newSolanaWallet } from '../support/solana.ts'
import { POSTGRES, runSql, SQLITE } from '../support/stores.ts'
import { bearer, visitor } from '../support/visitor.ts'
import { messageFor, newWallet } from '../support/wallet.ts'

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

/** Where it finds the installed package. */
function writeScript(name: string, code: string) {
  const path = join(PEERS, `node_modules/.${name}.mjs`)
  writeFileSync(path, code)
  return path
}

it.each([
  ['Bun', BUN, []],
  ['Deno', DENO, ['run', '--no-lock', '--node-modules-dir=manual']],
])('parses and verifies on %s', async (_, program, args) => {
  const script = writeScript('check', `${CHECK}\nconsole.log(await check())`)
  expect(await run(program, [...args, script], { cwd: PEERS, env: runtimeEnv() })).toMatchObject({
    stdout: `${EXPECTED}\n`,
  })
})

it('parses and verifies on workerd', async () => {
  const worker = await startWorker(`${CHECK}\nexport default { fetch: async () => new Response(await check()) }`)
  expect(worker.script).not.toContain('WebAssembly.compile')
  expect((await worker.visitor().get('/')).text).toBe(EXPECTED)
})

it('keeps sessions in SQLite on Bun, which cannot load the addon, and shares the file with Node', async () => {
  const url = await SQLITE.create()
  const script = writeScript(
    'serve',
    `import { createAuth } from 'walletgate'
    import { sqliteStore } from 'walletgate/sqlite'
    const auth = createAuth({ store: sqliteStore('${url}'), secret: '${SECRET}', origins: ['https://app.example'], signupEnabled: true })
    console.log(String(Bun.serve({ hostname: '127.0.0.1', port: 0, fetch: (request) => auth.handler(request) }).url))`,
  )
  const [address] = await launch(BUN, [script], { cwd: PEERS, env: runtimeEnv() }).waitFor(/http:\S+(?=\/\n)/)
  const site = siteAt(address)
  const replies = await Promise.all(
    Array.from({ length: 8 }, () => visitor(site).signIn(newWallet(), { mode: 'bearer' })),
  )
  expect(replies.map(({ status }) => status)).toEqual(Array(8).fill(200))

  const { token, session } = replies[0].body
  const onNode = (await startApp({ url })).visitor(bearer(token))
  expect((await onNode.get('/auth/session')).body.session).toEqual(session)
  await onNode.delete('/auth/session')
  expect((await visitor(site, bearer(token)).get('/auth/session')).code).toBe('SESSION_EXPIRED')
})

describe.runIf(findPostgres())('postgresStore on workerd', () => {
  const optionsFor = async () => ({
    compatibilityFlags: ['nodejs_compat'],
    bindings: { DATABASE_URL: await POSTGRES.create(), JWT_SECRET: SECRET },
  })

  it("signs in and out with the guide's engine for each request, and leaves no connection open", async () => {
    const options = await optionsFor()
    const worker = await startWorker(codeOf('docs/guides/workers.md', 'ts')[0], options)
    const browsers = Array.from({ length: 4 }, () => worker.visitor())
    const replies = await Promise.all(browsers.map((browser) => browser.signIn(newWallet())))
    expect(replies.map(({ status }) => status)).toEqual(Array(4).fill(200))
    expect((await browsers[0].get('/auth/session')).body).toEqual(replies[0].body)
    await browsers[0].delete('/auth/session')
    expect((await browsers[0].get('/auth/session')).body).toBeNull()
    const others = 'select pid from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()'
    await expect.poll(() => runSql(options.bindings.DATABASE_URL, others)).toEqual([])
  })

  it('refuses to share an engine between requests, together or in turn, and names the cure', async () => {
    const worker = await startWorker(
      `import { createAuth } from 'walletgate'
      import { postgresStore } from 'walletgate/postgres'
      import { env } from 'cloudflare:workers'
      const auth = createAuth({ store: postgresStore(env.DATABASE_URL), secret: env.JWT_SECRET, origins: ['https://app.example'] })
      export default { fetch: (request) => auth.handler(request) }`,
      await optionsFor(),
    )
    const ask = async () => (await worker.visitor().post('/auth/nonce')).body.error?.message ?? 'OK'
    const answers = [...(await Promise.all([ask(), ask()])), await ask()]
    const cure = expect.stringContaining('each request has its own engine')
    expect(answers.sort()).toEqual(['OK', cure, cure])
  })
})
