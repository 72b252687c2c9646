import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { tempFolder } from '../support/needs.ts'
import { startServer, walletgate } from '../support/server.ts'
import { runSql } from '../support/stores.ts'
import { newWallet } from '../support/wallet.ts'

const [admin, guest] = [newWallet(), newWallet()]
const RULES = { require: 'member', roles: { member: { accounts: [guest.address] } } }
const server = await startServer({ ADMIN_ACCOUNTS: admin.address })

function set(text) {
  writeFileSync(join(server.cwd, 'roles.json'), text)
  return server.command('rules', 'set', 'roles.json')
}

it('stores a roles file, which a running server and the other commands then obey', async () => {
  const { stdout, stderr } = await set(`// Our guests\n${JSON.stringify(RULES)}`)
  expect([stdout, stderr]).toEqual([expect.stringContaining('Saved version 1'), expect.stringContaining(admin.address)])
  await server.waitFor(/The access rules were changed/)
  expect((await server.visitor().signIn(newWallet())).code).toBe('ACCESS_DENIED')
  expect((await server.command('doctor')).stdout).toContain('if it has the role "member"')
})

it('names the line of a mistake, and keeps the rules', async () => {
  expect(await set('{\n"roles": {"a": {"any": []}}}')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/roles\.json, line 2, .* roles\.a\.any must not be empty/),
  })
  expect(JSON.parse((await server.command('rules', 'show')).stdout)).toEqual(RULES)
})

it('stores the file that ACCESS_RULES names, and no other', async () => {
  const options = { cwd: tempFolder(), env: { ACCESS_RULES: 'own.json' } }
  writeFileSync(join(options.cwd, 'own.json'), JSON.stringify(RULES))
  writeFileSync(join(options.cwd, 'other.json'), '{"roles": {}}')
  expect((await walletgate(['rules', 'set', 'own.json'], options)).stdout).toContain('remove ACCESS_RULES')
  expect((await walletgate(['rules', 'set', 'other.json'], options)).status).toBe(1)
  expect(JSON.parse((await walletgate(['rules', 'show'], { cwd: options.cwd })).stdout)).toEqual(RULES)
})

it('replaces stored rules that cannot be read', async () => {
  await runSql(join(server.cwd, 'data/walletgate.db'), `update walletgate_rules set json = '{"forbid": 1}'`)
  expect((await set(JSON.stringify(RULES))).stdout).toContain('Saved version 2')
})
