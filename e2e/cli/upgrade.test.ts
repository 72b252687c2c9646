import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { tempFolder } from '../support/needs.ts'
import { startServer, walletgate } from '../support/server.ts'
import { dump, runSql, SQLITE } from '../support/stores.ts'

async function loadOlder() {
  const DATABASE_URL = await SQLITE.create()
  await runSql(DATABASE_URL, readFileSync('e2e/fixtures/format-1/sqlite.sql', 'utf8'))
  return { DATABASE_URL }
}

it('migrates nothing for backup or doctor, and says so where a command does', async () => {
  const [env, copy] = [await loadOlder(), join(tempFolder(), 'copy.db')]
  const before = await dump(env.DATABASE_URL)
  await walletgate(['doctor'], { env })
  expect(await walletgate(['backup', copy], { env })).toMatchObject({ status: 0, stderr: '' })
  expect([await dump(env.DATABASE_URL), await dump(copy)]).toEqual([before, before])

  const { stdout, stderr } = await walletgate(['users', 'list', '--json'], { env })
  expect(stderr).toMatch(/^walletgate: Migrated the database from format 1 to \d+\./)
  expect(JSON.parse(stdout)).not.toEqual([])
})

it('logs that the start has migrated', async () => {
  const { output } = await startServer(await loadOlder())
  expect(output.stdout).toMatch(/^\{.*"Migrated the database from format 1 to \d+\./m)
  expect(output.stderr).toBe('')
})
