import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, it } from 'vitest'
import { tempFolder } from '../support/needs.ts'
import { startServer, walletgate } from '../support/server.ts'
import { messageFor, newWallet } from '../support/wallet.ts'

describe('inspect', () => {
  const wallet = newWallet()
  const M = messageFor(wallet.address, 'abcdefgh12')

  it('explains a message and its signature', async () => {
    const good = await walletgate(['inspect', '--signature', await wallet.sign(M)], { input: M })
    expect(good).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^domain +app\.example\n.*made by the key of/s),
    })
    const bad = await walletgate(['inspect', '--signature', await newWallet().sign(M)], { input: M })
    expect(bad).toMatchObject({ status: 1, stdout: expect.stringContaining('INVALID_SIGNATURE') })
  })

  it('points at a fault, and prints no control code', async () => {
    const { status, stdout } = await walletgate(['inspect'], { input: M.replace('in to', '\x1b[2J') })
    expect(status).toBe(1)
    expect(stdout).toContain('Line 4, column 5, statement')
    expect(stdout).toContain('\n  Log \\u{1b}[2J the demo.\n      ^')
  })

  it("reports an editor's marks and explains the rest", async () => {
    const input = Buffer.from(`\uFEFF${M.replaceAll('\n', '\r\n')}\r\n`, 'utf16le')
    expect(await walletgate(['inspect'], { input })).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/byte-order mark.*CRLF.*final newline.*nonce +abcdefgh12/s),
    })
  })

  it('names a file that is not there', async () => {
    expect((await walletgate(['inspect', 'gone.txt'])).stderr).toBe(
      'walletgate: Cannot read gone.txt: there is no such file.\n',
    )
  })
})

it('migrates once', async () => {
  const server = await startServer()
  expect((await server.command('migrate')).stdout).toContain('Applied 0 migrations')
  expect((await walletgate(['migrate'])).stdout).toMatch(/Applied [1-9]/)
})

it.each([
  'users list',
  'sessions list',
  'sessions revoke --all',
  'audit export',
  'audit verify',
  'keys rotate',
  'backup b.db',
])('makes no database for %s', async (command) => {
  const cwd = tempFolder()
  const { status, stderr } = await walletgate(command.split(' '), { cwd })
  expect([status, stderr, readdirSync(cwd)]).toEqual([1, expect.stringContaining('There is no database'), []])
})

describe('beside a running server', () => {
  let server
  beforeAll(async () => {
    server = await startServer({ AUTH_SIGNUP_ENABLED: '0' })
  })
  const json = async (...args) => JSON.parse((await server.command(...args, '--json')).stdout)

  it('adds, disables, enables and deletes a user', async () => {
    const [wallet, browser] = [newWallet(), server.visitor()]
    expect(await json('users', 'list')).toEqual([])
    const codes = [(await browser.signIn(wallet)).code]
    for (const change of ['add', 'disable', 'enable', 'delete']) {
      expect((await server.command('users', change, wallet.address)).status).toBe(0)
      codes.push((await browser.signIn(wallet)).code)
      if (change === 'add')
        expect((await server.command('users', 'enable', wallet.address)).stdout).toContain('There was no ban')
    }
    expect(codes).toEqual(['SIGNUP_DISABLED', undefined, 'USER_DISABLED', undefined, 'SIGNUP_DISABLED'])
    expect(await server.command('users', 'delete', wallet.address)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('no user'),
    })
  })

  it('lists sessions, and revokes one, a user’s, or all', async () => {
    const [alice, bob] = [newWallet(), newWallet()]
    for (const { address } of [alice, bob]) await server.command('users', 'add', address)
    const browsers = [server.visitor(), server.visitor(), server.visitor()]
    const { session } = (await browsers[0].signIn(alice)).body
    await browsers[1].signIn(alice)
    await browsers[2].signIn(bob)
    const live = () => Promise.all(browsers.map(async (browser) => (await browser.get('/auth/session')).body !== null))

    expect((await server.command('sessions', 'list')).stdout).toMatch(
      new RegExp(`^ID +ACCOUNT.*\\n${session.id}  ${alice.account}  sign-in  live`, 's'),
    )
    expect(await json('sessions', 'list', alice.address)).toHaveLength(2)
    expect((await server.command('sessions', 'revoke')).status).toBe(1)
    await server.command('sessions', 'revoke', session.id)
    expect(await live()).toEqual([false, true, true])
    await server.command('sessions', 'revoke', '--user', alice.address)
    expect(await live()).toEqual([false, false, true])
    expect((await server.command('sessions', 'revoke', '--all')).stdout).toBe('Revoked 1 session.\n')
  })

  it('exports a trail that verifies, until it is tampered with', async () => {
    const wallet = newWallet()
    await server.command('users', 'add', wallet.address)
    await server.visitor().signIn(wallet)
    const trail = (await server.command('audit', 'export')).stdout
    const verify = (content) => {
      writeFileSync(join(server.cwd, 'trail.jsonl'), content)
      return server.command('audit', 'verify', 'trail.jsonl')
    }
    const stdout = `${trail.match(/"sign_in"/g).length} verified, 0 mismatched, 0 unverifiable.\n`
    expect(await server.command('audit', 'verify')).toMatchObject({ status: 0, stdout })
    expect(await verify(Buffer.from(`\uFEFF${trail.replaceAll('\n', '\r\n')}`, 'utf16le'))).toMatchObject({
      status: 0,
      stdout,
    })
    const tamperings = [
      trail.replace('the demo', 'the bank'),
      trail.replaceAll(wallet.account, newWallet().account),
      trail.replace(/"message":"[^"]+"/, '"message":null'),
      trail.slice(0, -50),
    ]
    for (const tampered of tamperings) {
      expect(await verify(tampered)).toMatchObject({
        status: 1,
        stdout: expect.stringMatching(/^Row \d+: .* 1 mismatched/s),
      })
    }
  })
})
