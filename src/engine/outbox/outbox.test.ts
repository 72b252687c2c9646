import { expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { startReceiver } from '../../../e2e/support/receiver.ts'
import { runSql } from '../../../e2e/support/stores.ts'
import { bearer } from '../../../e2e/support/visitor.ts'

/** `signIn` resolves once the outbox has done all that it would. The clock stands still unless a test moves it. */
async function start(reply, spell = (url) => url) {
  const [receiver, waits, clock] = [Object.assign(await startReceiver(), reply), [], { now: Date.now() }]
  const app = await startApp({
    ...receiver.options,
    webhookUrl: spell(receiver.url),
    webhookEvents: ['sign_in'],
    waitUntil: (work) => waits.push(work),
    now: () => clock.now,
  })
  const admin = app.visitor(bearer((await app.auth.admin.createAdminKey('CI')).key))
  return {
    receiver,
    clock,
    sql: (text) => runSql(app.databaseUrl, text),
    signIn: () => app.member().then(() => Promise.all(waits)),
    retry: (id) => admin.post(`/auth/admin/deliveries/${id}/retry`),
    url: app.databaseUrl,
    list: async () => (await admin.get('/auth/admin/deliveries')).body.deliveries,
  }
}

it("names itself, and sends the URL's user and password as Basic authentication", async () => {
  const { receiver, signIn } = await start({}, (url) => url.replace('//', '//me:p%40ß%@'))
  await signIn()
  await expect
    .poll(() => receiver.accepted[0]?.headers)
    .toMatchObject({ 'user-agent': 'Walletgate', authorization: `Basic ${Buffer.from('me:p@ß%').toString('base64')}` })
})

it.each(
  [
    ['{"message": "Cannot send an empty message"}', 'answered 400: {"message": "Cannot send an empty message"}'],
    ['Cannot\0\r\n\u202ePOST /hook?key=hunter2', 'answered 400: Cannot POST …?…'],
    ['🙂'.repeat(500_000), `answered 400: ${'🙂'.repeat(200)}`],
  ].map(([reason, lastError], index) => ({ reason, lastError, kind: ['a plain', 'an untidy', 'a long'][index] })),
)('keeps the start of $kind refusal, as one line without the URL', async ({ reason, lastError }) => {
  const { signIn, list } = await start({ answer: 400, reason })
  await signIn()
  await expect.poll(list).toMatchObject([{ status: 'pending', lastError }])
})

it.each([
  ['seconds', () => '600'],
  ['a date', () => new Date(Date.now() + 600_000).toUTCString()],
])('sends a receiver nothing during a pause that it asked for in %s', async (_, pause) => {
  const { receiver, clock, signIn, list } = await start({ answer: 429, headers: { 'retry-after': pause() } })
  await signIn()
  await expect.poll(list).toMatchObject([{ lastError: 'answered 429' }])
  receiver.answer = 200
  clock.now += 300_000
  await signIn()
  expect(receiver.requests).toHaveLength(1)
  clock.now += 301_000
  await expect.poll(() => receiver.accepted).toHaveLength(2)
})

it.each(['this', 'another'])(
  'sends what an admin retries on %s replica during a pause, and no other',
  async (which) => {
    const { receiver, signIn, list, retry, url } = await start({ answer: 429, headers: { 'retry-after': '600' } })
    await signIn()
    await expect.poll(list).toMatchObject([{ lastError: 'answered 429' }])
    receiver.answer = 200
    await signIn()
    // It has no webhook URL, so only the replica that is pausing can send.
    const other = await startApp({ url })
    const elsewhere = other.visitor(bearer((await other.auth.admin.createAdminKey('Other')).key))
    await (which === 'this' ? retry(1) : elsewhere.post('/auth/admin/deliveries/1/retry'))
    await expect.poll(list).toMatchObject([{ status: 'pending', tries: 0 }, { status: 'delivered' }])
    expect(receiver.accepted).toHaveLength(1)
  },
)

it('spreads the retries of deliveries that failed together', async () => {
  const { clock, signIn, list } = await start({ answer: 500 })
  await Promise.all(Array.from({ length: 8 }, signIn))
  await expect.poll(async () => (await list()).filter(({ lastError }) => lastError)).toHaveLength(8)
  const pauses = (await list()).map(({ dueAt }) => Date.parse(dueAt) - clock.now)
  expect([new Set(pauses).size > 1, pauses.filter((ms) => ms < 1000 || ms > 1500)]).toEqual([true, []])
})

it.each([
  ['a day', 86_400_000, {}],
  ['a day, in a pause', 86_400_000, { 'retry-after': '600' }],
])('retries at once what failed while the clock was ahead by %s', async (_, aheadMs, headers) => {
  const { receiver, clock, signIn, list } = await start({ answer: 503, headers })
  clock.now += aheadMs
  await signIn()
  await expect.poll(list).toMatchObject([{ lastError: 'answered 503' }])
  receiver.answer = 200
  clock.now -= aheadMs
  await expect.poll(() => receiver.accepted).toHaveLength(1)
})

it('sends what was queued or claimed by a clock that was ahead, but not within a minute of its own', async () => {
  const { receiver, clock, signIn, list, sql } = await start({})
  for (let count = 0; count < 3; count++) await signIn()
  await expect.poll(list).toMatchObject(Array(3).fill({ status: 'delivered' }))
  clock.now += 10_000
  await sql(`update walletgate_outbox set "deliveredAt" = null, tries = case id when 1 then 0 else 1 end,
    "dueAt" = ${clock.now} + case id when 3 then 60000 else 1800000 end`)
  clock.now += 10_000
  await expect.poll(list).toMatchObject([{ status: 'pending' }, { status: 'delivered' }, { status: 'delivered' }])
  expect(receiver.accepted).toHaveLength(5)
})
