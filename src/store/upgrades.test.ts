// What a newer release, or its migration, does to a database that an older one still uses.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, describe, expect, it, vi } from 'vitest'
import { startApp } from '../../e2e/support/app.ts'
import { tempFolder } from '../../e2e/support/needs.ts'
import { dump, runSql, SQLITE, stores } from '../../e2e/support/stores.ts'
import { LATEST_FORMAT } from './migrate.ts'

const prepared = vi.hoisted(() => [])
vi.mock('./database.ts', async (importOriginal) => {
  const original = await importOriginal()
  return { ...original, prepare: (build) => prepared[prepared.push(original.prepare(build)) - 1] }
})
afterAll(() => vi.doUnmock('./database.ts'))

async function loadLastRelease(kind) {
  const url = await kind.create()
  await runSql(url, readFileSync(`e2e/fixtures/format-1/${kind.name.toLowerCase()}.sql`, 'utf8'))
  return url
}

it('backs up an older database as it is', async () => {
  const [url, copy] = [await loadLastRelease(SQLITE), join(tempFolder(), 'copy.db')]
  const before = await dump(url)
  await (await startApp({ url })).auth.admin.backup(copy)
  expect([await dump(url), await dump(copy)]).toEqual([before, before])
})

describe.each(stores())('on $name', (kind) => {
  it('says that it has migrated an older database, and nothing of a new one', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
    for (const url of [await kind.create(), await loadLastRelease(kind)]) await (await startApp({ url }, kind)).member()
    expect(warn.mock.calls).toEqual([[expect.stringContaining(`from format 1 to ${LATEST_FORMAT}`)]])
    warn.mockRestore()
  })

  it('an old replica goes on working when its tables gain columns, or a column changes its type', async () => {
    const app = await startApp({}, kind)
    async function work() {
      const member = await app.member()
      const audience = app.site.origin
      const replies = await Promise.all([member.get('/auth/session'), member.post('/auth/token', { audience })])
      expect(replies.map(({ status }) => status)).toEqual([200, 200])
      expect(replies[0].text).not.toContain('novelty')
    }
    const workMuch = () => Promise.all(Array.from({ length: 5 }, work))
    await workMuch()
    for (const table of ['users', 'accounts', 'sessions', 'attempts', 'keys'])
      await runSql(app.databaseUrl, `alter table walletgate_${table} add column novelty text`)
    await workMuch()
    if (kind !== SQLITE) await runSql(app.databaseUrl, 'alter table walletgate_users alter name type varchar(500)')
    await workMuch()
    expect(app.errors).toEqual([])
  })
})

it('names the columns of every prepared statement', async () => {
  await startApp()
  const texts = [...new Set(prepared.map((statement) => statement({}).sql))]
  expect(texts.length).toBeGreaterThan(10)
  expect(texts.filter((text) => /(?<!count\()\*(?=,|\s+from\b|$)/.test(text))).toEqual([])
})
