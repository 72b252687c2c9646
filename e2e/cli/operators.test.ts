import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { SECRET } from '../support/app.ts'
import { codeOf } from '../support/docs.ts'
import { startLoad } from '../support/load.ts'
import { findProgram, need, tempFolder } from '../support/needs.ts'
import { startReceiver } from '../support/receiver.ts'
import { BIN, launch, shell, startServer, walletgate } from '../support/server.ts'
import { dump, runSql, SQLITE, stores } from '../support/stores.ts'
import { bearer } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

it('admits by a grant or a reloaded roles file, and warns of an account that would be refused', async () => {
  const [cwd, granted, listed] = [tempFolder(), newWallet(), newWallet()]
  const writeRoles = (accounts) =>
    writeFileSync(join(cwd, 'roles.json'), JSON.stringify({ require: 'member', roles: { member: { accounts } } }))
  writeRoles([])
  const server = await startServer({ ACCESS_RULES: 'roles.json' }, { cwd })
  const statusOf = async (wallet) => (await server.visitor().signIn(wallet)).status
  expect((await server.command('users', 'add', granted.address)).stderr).toMatch(/would still be refused.* "member"/)
  expect(await server.command('users', 'grant', granted.address, 'member')).toMatchObject({ status: 0, stderr: '' })
  expect([await statusOf(granted), await statusOf(listed)]).toEqual([200, 403])

  writeRoles([listed.address])
  server.child.kill('SIGHUP')
  await server.waitFor(/was reloaded/)
  writeRoles(['0x12'])
  server.child.kill('SIGHUP')
  await server.waitFor(/not reloaded.*line 1/)
  writeRoles([])
  await server.command('users', 'ungrant', granted.address, 'member')
  expect([await statusOf(granted), await statusOf(listed)]).toEqual([403, 200])
})

it.runIf(need(findProgram('jq') && findProgram('curl'), 'curl and jq', 'apt-get install curl jq'))(
  "follows the manual's pages on imports and members",
  async () => {
    const [server, imported] = [await startServer(), newWallet()]
    writeFileSync(join(server.cwd, 'members.csv'), imported.address)
    const script = [...codeOf('docs/imports.md', 'sh'), ...codeOf('docs/members.md', 'sh')]
      .join('')
      .replaceAll('npx walletgate', `node ${BIN}`)
    const { users } = JSON.parse(/^\{"users".*\}/m.exec(await shell(script, server.cwd, { URL: server.origin }))[0])
    expect([users.length, readFileSync(join(server.cwd, 'everyone.csv'), 'utf8')]).toEqual([
      2,
      expect.stringContaining(imported.account),
    ])
  },
)

it('names each bad row of an import on a line of its own, as text', async () => {
  const { status, stderr } = await walletgate(['users', 'import', '-'], { input: 'address\n\x1b[2J\n0x12' })
  expect([status, stderr]).toEqual([1, expect.stringMatching(/imported\.\n.*Line 2: .*\\u\{1b\}.*\n.*Line 3: /)])
})

describe.each(stores())('on $name', (kind) => {
  it('says how far an import came when it is stopped, and finishes it while the server signs people in', async () => {
    const env = { DATABASE_URL: await kind.create(), JWT_SECRET: SECRET, RATE_LIMIT: 'off' }
    const server = await startServer(env)
    const rows = Array.from(
      { length: 20_000 },
      (_, index) => `0x${index.toString(16).padStart(40, '0')},Member ${index}`,
    )
    writeFileSync(join(server.cwd, 'members.csv'), `address,name\n${rows.join('\n')}`)
    const stopped = launch(process.execPath, [BIN, 'users', 'import', 'members.csv', '--role', 'member'], {
      cwd: server.cwd,
      env,
    })
    const isUnderWay = async () =>
      (await runSql(env.DATABASE_URL, 'select id from walletgate_users limit 1')).length > 0
    await expect.poll(isUnderWay, { timeout: 60_000, interval: 10 }).toBe(true)
    expect(await stopped.stop('SIGINT')).toBe(1)
    const stored = Number(/cut off after (\d+) of 20000 accounts\. Run it again/.exec(stopped.output.stderr)[1])

    let result
    void server.command('users', 'import', 'members.csv', '--role', 'member').then((done) => {
      result = done
    })
    const statuses = new Set()
    while (!result)
      statuses.add(
        (
          await Promise.all([server.visitor().signIn(newWallet()), new Promise((resolve) => setTimeout(resolve, 50))])
        )[0].status,
      )
    expect([...statuses]).toEqual([200])
    expect(result).toMatchObject({
      stdout: expect.stringContaining(`${20_000 - stored} added, 0 updated, ${stored} unchanged`),
      stderr: expect.stringContaining('rows read'),
    })
  })

  it("loses no webhook to a receiver that hangs and then a kill -9, and sends a command's too", async () => {
    const receiver = Object.assign(await startReceiver(), { answer: 'hang' })
    const env = { ...receiver.env, DATABASE_URL: await kind.create(), JWT_SECRET: SECRET, RATE_LIMIT: 'off' }
    const server = await startServer(env)
    const load = startLoad(server)
    await load.reach(100)
    await expect.poll(() => receiver.requests.length).toBeGreaterThan(0)
    await server.stop('SIGKILL')
    await load.stop()
    const { id } = JSON.parse((await server.command('users', 'add', newWallet().address, '--json')).stdout)
    // Spares the wait for the dead server's lease.
    await runSql(env.DATABASE_URL, 'update walletgate_outbox set "dueAt" = "dueAt" - 15000')
    receiver.answer = 200
    const next = await startServer(env)
    const missing = () => {
      const heard = new Set(receiver.events().map(({ data }) => data.sessionId ?? data.userId))
      return [id, ...load.acknowledged.map(({ session }) => session.id)].filter((each) => !heard.has(each))
    }
    await expect.poll(missing).toEqual([])
    expect([load.refused, server.output.stdout + next.output.stdout]).toEqual([
      [],
      expect.not.stringMatching(/hunter2|whsec/),
    ])
  })
})

describe.each(stores().slice(1))('copy', (postgres) => {
  const copy = (from, to) => walletgate(['copy', to], { env: { DATABASE_URL: from } })

  it('moves everyone, with their sessions, and leaves room for more', async () => {
    const [from, to] = [await SQLITE.create(), await postgres.create()]
    const env = { ...(await startReceiver()).env, JWT_SECRET: SECRET }
    const old = await startServer({ ...env, DATABASE_URL: from })
    const { token, user } = (await old.visitor().signIn(newWallet(), { mode: 'bearer' })).body
    const list = Array.from({ length: 2500 }, (_, index) => `0x${String(index).padStart(40, '0')}`).join('\n')
    await walletgate(['users', 'import', '-', '--role', 'member'], { input: list, env: { DATABASE_URL: from } })
    const { key } = JSON.parse((await old.command('admin-keys', 'create', 'Sync', '--json')).stdout)
    await old.stop()
    expect(await copy(from, to)).toMatchObject({ status: 0, stderr: expect.not.stringContaining('warning') })

    const next = await startServer({ ...env, DATABASE_URL: to })
    expect((await next.command('users', 'export')).stdout).toBe((await old.command('users', 'export')).stdout)
    expect((await next.visitor(bearer(token)).get('/auth/session')).body.user).toEqual(user)
    expect((await next.visitor(bearer(key)).get('/auth/admin/stats')).status).toBe(200)
    expect((await next.visitor().signIn(newWallet())).status).toBe(200)
    expect(await copy(from, to)).toMatchObject({ status: 1, stderr: expect.stringContaining('is not empty') })
  })

  it("leaves the last release's database as it was, and after a failure the target empty", async () => {
    const [from, to] = [await SQLITE.create(), await postgres.create()]
    await runSql(from, readFileSync('e2e/fixtures/format-1/sqlite.sql', 'utf8'))
    await runSql(from, 'update walletgate_audit set detail = char(0) where id = 3')
    const before = readFileSync(from)
    expect(await copy(from, to)).toMatchObject({ status: 1, stderr: expect.not.stringContaining('hunter2') })
    expect([readFileSync(from).equals(before), await dump(to)]).toEqual([true, '[]'])
    await runSql(from, 'update walletgate_audit set detail = null where id = 3')
    expect((await copy(from, to)).status).toBe(0)
  })
})
