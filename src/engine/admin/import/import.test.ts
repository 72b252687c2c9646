import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { startApp } from '../../../../e2e/support/app.ts'
import { newSolanaWallet } from '../../../../e2e/support/solana.ts'
import { runSql, SQLITE, stores } from '../../../../e2e/support/stores.ts'
import { collect } from '../../../../e2e/support/visitor.ts'
import { newWallet } from '../../../../e2e/support/wallet.ts'
import { httpContextOf } from '../../../http/create-auth.ts'
import { readList } from './list.ts'

const [A, B, TOKEN] = [newWallet().address, newWallet().address, newWallet().address]
const { auth } = await startApp({ accessRules: { roles: { member: { accounts: [] }, admin: { accounts: [] } } } })
const list = (file) => readList(httpContextOf(auth).engine, file, [], () => {})
const read = async (file) => [...(await list(file)).members.values()]
const numbered = (count) => Array.from({ length: count }, (_, index) => `0x${String(index + 1).padStart(40, '0')}`)

it.each([
  ['a plain list', `${A}\n${B}`],
  ['blank and repeated rows, and stray spaces', `\n  ${A.toLowerCase()} \r\n\r\n,,\r\n\u00a0${B}\u200b\r\n${A}\r\n`],
  ['old Mac line ends', `${A}\r${B}\r`],
  [
    "a block explorer's holders",
    `"HolderAddress","Balance","PendingBalanceUpdate"\n"${A}","1,000.5","No"\n"${B}","2","No"`,
  ],
  ['a title that names the token', `Holders, as of today\nContract,${TOKEN}\n\nWallet Address,Balance\n${A},1\n${B},2`],
  ['semicolons, after a hint', `sep=;\nNom;Portefeuille\nRoy, É.;${A}\nLi;${B}`],
  ['tabs and empty cells', `note\tname\twallet\n\t\t${A}\nx\t\t${B}`],
  ['no header', `1|${A}\n2|${B}`],
  ['a second address column that is not named', `referrer,address\n${TOKEN},${A}\n${TOKEN},${B}`],
  ['a postal address', `address,wallet\n1 High St,${A}\n2 Low Rd,${B}`],
  ['ENS names beside the addresses', `a.eth, ${A}\nb.eth, "${B}"`],
  ['two files joined', `\uFEFFaddress\n${A}\n\uFEFFaddress\n'${B}`],
  ['marks from a chat around the first address', `\u202a${A}\u202c\n\u2060\n\u00ad${B}`],
  ["a chat's fenced block", ['```csv', A, B, '```'].join('\n')],
  ['JSON on one line', JSON.stringify([A, B])],
  ['JSON on several lines, under a name', JSON.stringify({ allowlist: [A, B] }, null, 2)],
  ['an array from a program', `\uFEFF[\n  '${A}',\n  '${B}',\n];\n`],
  ['one line of addresses', `${A}, ${B}\n`],
  ['an amount in wei beside each address', `${A},${'12'.repeat(16)}\n${B},${'1'.padEnd(32, '0')}`],
  ['a transaction beside each address', `0x${'ab'.repeat(32)},${A}\n0x${'cd'.repeat(32)},${B}`],
  ['a note of two lines, and an inch mark', `address,notes\n${A},"two\nlines"\n${B},a 12" record`],
  ["a chain's short name", `arb1:${A}\nbase:${B}`],
])('reads %s', async (_, file) => {
  expect((await read(file)).map(({ address }) => address)).toEqual([A, B])
})

it('reads the usual encodings', async () => {
  const text = `name,address\r\nZoë’s,${A}\r\n`
  const utf16 = Buffer.from(`\uFEFF${text}`, 'utf16le')
  const files = [
    Buffer.from(`\uFEFF${text}`),
    utf16,
    Buffer.from(utf16).swap16(),
    Buffer.from(text.replace('’', '\x92'), 'latin1'),
  ]
  for (const file of files) expect(await read(file)).toMatchObject([{ address: A, name: 'Zoë’s' }])
})

it.each([
  ['Windows-1251', '\xc8\xe2\xe0\xed'],
  ['GBK', '\xcd\xf5\xce\xb0'],
  ['UTF-8 with a stray byte', 'Zo\xc3\xab \xff'],
])('refuses a name in %s, but not a title', async (_, words) => {
  const readBytes = (text) => read(Buffer.from(text, 'latin1'))
  await expect(readBytes(`address,name\n${A},${words}`)).rejects.toThrow(/Line 2: .*Save the file as CSV UTF-8/)
  expect(await readBytes(`${words}\naddress\n${A}`)).toMatchObject([{ address: A }])
})

it.each(
  [
    [`${A.slice(0, -1)}\n${B}`, /Line 1: .*40 hexadecimal/],
    [`${B}\nalice.eth`, /Line 2: "alice.eth" is an ENS name: give its address/],
    [`name.eth\n${B}`, /Line 1: /],
    [`Ann (${A})\n${B}`, /Line 1: /],
    [`0x12ab…34cd\n${B}`, /Line 1: /],
    [`["${A}",\n"nobody"]`, /Line 2: /],
    [`["nobody","${A}"]`, /Line 1: .*"nobody"/],
    [JSON.stringify([{ address: A }, { address: B }]), /one list of addresses/],
    [`${numbered(60).join('\n')}\n${A},${B}`, /Line 61: It has a second address/],
    [`address,role\n${A},former admin`, /Line 2: "former admin" is not a role/],
    [`address,name,role\n${A},Roy, admin,member`, /Line 2: It has more cells/],
    [`address,notes\n${A},"big\n${B},x\n${TOKEN},12"`, /Line 2 has a quote that runs on/],
    [`name,address\n"Ann,${A}\nBo",${B}`, /Line 2 has a quote that runs on/],
    [`${A}\n${','.repeat(30_000_000)}`, /Line 2 is far too long/],
    [`${A}${'\n'.repeat(30_000_000)}`, /up to 1,100,000 lines/],
    [`address,name\r\n${A},"two\r\nlines"\r\n\r\n7.2E+47,x`, /Line 5: /],
    [`address,name\n${A},a\n,b`, /Line 3: It has no address/],
    [`address,email,roles\n${A},nobody,\n${B},,a/b`, /Line 2: email .*\nLine 3: The role "a\/b" must/],
    [`address,name\n${A},"open\n${B},b`, /Line 2 is not CSV/],
    [`from,to\n${A},${B}`, /Columns 1 and 2 both/],
    [`${numbered(4500).join('\n')}\n0xnot-an-address`, /Line 4501: /],
    [`${A}\n${'bad\n'.repeat(30)}`, /Line 11: .*\n20 more rows/],
    ['PK\x03\x04\0\0', /save it as CSV/],
    ['', /No address/],
  ].map(([file, message]) => ({ file, message })),
)('refuses with $message', async ({ file, message }) => {
  await expect(read(file)).rejects.toThrow(message)
})

it('divides roles at a space only where each word is a role in use', async () => {
  const file = `address,role 1,role 2\n${A},member admin,\n${B},"new, other",third`
  expect((await read(file)).map(({ roles }) => roles.join())).toEqual(['member,admin', 'new,other,third'])
})

it('reads rows, quotes and line ends that lie across the pieces of a long file', async () => {
  const addresses = numbered(5000)
  const file = `address,notes\r\n${addresses.map((address) => `${address},"a\r\nb\r\nc"\r\n`).join('')}`
  expect((await read(file)).map(({ address }) => address)).toEqual(addresses)
  await expect(read(`${file}bad`)).rejects.toThrow('Line 15002: ')
  expect(await read(JSON.stringify(addresses))).toHaveLength(5000)
})

it('warns of each address that it passes over, of a first line that may be a member, and of a misspelt role', async () => {
  const warnings = async (file) => (await auth.admin.importUsers(file, { dryRun: true })).warnings
  expect(await warnings(`Contract,${TOKEN}\naddress,referrer,role\n${A},${B},Member`)).toEqual([
    `Line 1 was taken for a title, so ${TOKEN} is left out.`,
    `The addresses under "referrer", such as ${B} on line 3, are left out.`,
    expect.stringContaining('Did you mean "member"?'),
  ])
  expect(await warnings(`alice\n${A}`)).toEqual(['Line 1 was taken for a title, so "alice" is left out.'])
  expect(await warnings(`Our members\naddress\n${A}`)).toBeUndefined()
})

it('imports each address of a list, however it is decorated, or names it or its line', async () => {
  const addresses = [A, B, TOKEN, newWallet().address.toLowerCase(), (await newSolanaWallet()).address]
  const marks = [
    '',
    '',
    '',
    '',
    '',
    '',
    ' ',
    '\u202a',
    '\u200b',
    '\u2060',
    '\u00a0',
    '"',
    "'",
    '[',
    ']',
    '- ',
    '# ',
    ' Ann ',
    '_',
  ]
  const mark = fc.constantFrom(...marks)
  const gap = fc.constantFrom('\n', '\n', '\n', '\r\n', '\n\n', ',', ';', '\t', ' ', ',x\n', ',"x\n', ',x"\n', ',\n')
  const top = fc.constantFrom('', '', 'address\n', 'Members\n', 'address,notes\n', '[', '{"list": [')
  const decorations = fc.array(fc.tuple(mark, mark, gap), { minLength: 1, maxLength: addresses.length })
  const outcomes = { imported: 0, refused: 0 }
  await fc.assert(
    fc.asyncProperty(top, decorations, async (start, parts) => {
      const file = start + parts.map(([before, after, gap], index) => before + addresses[index] + after + gap).join('')
      const outcome = await list(file).catch((error) => error)
      outcomes[outcome.members ? 'imported' : 'refused']++
      if (!outcome.members) return void expect(outcome.message).toMatch(/[Ll]ine \d|JSON/)
      const accountedFor = [...outcome.members.keys(), ...outcome.warnings.list()].join().toLowerCase()
      const lost = addresses.slice(0, parts.length).filter((address) => !accountedFor.includes(address.toLowerCase()))
      // One warning speaks for a whole column.
      const isNoted = (address) => accountedFor.includes('under "notes"') && new RegExp(`,.*${address}`).test(file)
      expect(lost.filter((address) => !isNoted(address))).toEqual([])
    }),
    { seed: 21, numRuns: 500 },
  )
  expect(Math.min(outcomes.imported, outcomes.refused)).toBeGreaterThan(50)
})

it('gives members or a refusal for any text', () => {
  const piece = fc.oneof(
    fc.constantFrom(A, B, 'address', 'name', 'roles', ',', ';', '\t', '"', '\n', '\r\n', ' '),
    fc.string({ unit: 'binary', maxLength: 3 }),
  )
  return fc.assert(
    fc.asyncProperty(fc.array(piece, { maxLength: 25 }), async (pieces) => {
      const outcome = await read(pieces.join('')).catch(({ code }) => code)
      if (outcome !== 'BAD_REQUEST') for (const { address } of outcome) expect([A, B]).toContain(address)
    }),
  )
})

describe.each(stores())('on $name', (kind) => {
  it('adds, fills in and grants, and changes nothing in a dry run or a second one', async () => {
    const app = await startApp({}, kind)
    const { admin } = app.auth
    const member = await app.member()
    await app.auth.updateUser(member.token, { name: 'Own' })
    const file = `address,name,email,roles\n${A},Ann,,a;b\n${member.signer.address},Listed,m@app.example,\n${A},,,c`
    const state = async () => [await collect(admin.listUsers()), await collect(admin.exportAudit())]
    const before = await state()
    const report = { added: 1, updated: 1, unchanged: 0, repeated: 1 }
    expect(await admin.importUsers(file, { roles: ['all'], dryRun: true })).toMatchObject(report)
    expect(await state()).toEqual(before)
    expect(await admin.importUsers(file, { roles: ['all'] })).toMatchObject(report)
    const after = await state()
    expect(after[0]).toMatchObject([
      { name: 'Own', email: 'm@app.example', roles: ['all'] },
      { name: 'Ann', roles: ['a', 'all', 'b', 'c'] },
    ])
    expect(await admin.importUsers(file, { roles: ['all'] })).toMatchObject({ added: 0, updated: 0, unchanged: 2 })
    expect(await state()).toEqual(after)
  })

  it("gives a bare address's row to the contract that has it, and says whom it does not ban", async () => {
    const { admin } = (await startApp({}, kind)).auth
    const { id } = await admin.addUser(`base:${A}`)
    expect(await admin.importUsers(`address,role,banned\n${A},vip,yes`)).toMatchObject({
      added: 0,
      warnings: [`Line 2: ${A} is not banned, since an import bans only new users. Ban this one yourself.`],
    })
    expect((await admin.getUser(id)).roles).toEqual(['vip'])
    await admin.addUser(`eip155:0:${A}`)
    await expect(admin.importUsers(`${B}\n${A}`)).rejects.toThrow('Line 2: Several users have')
  })

  it('says how far it came if the database fails, and finishes when it is run again', async () => {
    const app = await startApp({}, kind)
    const addresses = numbered(1200)
    await app.auth.admin.migrate()
    await runSql(
      app.databaseUrl,
      kind === SQLITE
        ? `create trigger fault before insert on walletgate_accounts when new.address = '${addresses[1100]}' begin select raise(abort, 'fault'); end`
        : `alter table walletgate_accounts add constraint fault check (address <> '${addresses[1100]}')`,
    )
    await expect(app.auth.admin.importUsers(addresses.join('\n'))).rejects.toMatchObject({
      code: 'STORE_UNAVAILABLE',
      message: expect.stringContaining('cut off after 1000 of 1200 accounts. Run it again'),
    })
    await runSql(
      app.databaseUrl,
      kind === SQLITE ? 'drop trigger fault' : 'alter table walletgate_accounts drop constraint fault',
    )
    expect(await app.auth.admin.importUsers(addresses.join('\n'))).toMatchObject({ added: 200, unchanged: 1000 })
    expect((await collect(app.auth.admin.exportAudit())).map(({ detail }) => detail)).toEqual([
      '1000 added, 0 updated, then cut off',
      '200 added, 0 updated',
    ])
  })

  it('lets those whom it imports sign up meanwhile, and pages through a search that matches most of them', async () => {
    const app = await startApp({}, kind)
    const wallets = Array.from({ length: 12 }, () => newWallet())
    const file = [...numbered(12_000), ...wallets.map(({ address }) => address)].join('\n')
    const signIns = []
    const onProgress = (step) =>
      step === 'stored' && signIns.push(...wallets.splice(0, 2).map((wallet) => app.member(wallet)))
    await app.auth.admin.importUsers(file, { roles: ['member'], onProgress })
    for (const { token } of await Promise.all(signIns))
      expect((await app.auth.getSession(token)).session.roles).toEqual(['member'])
    expect(await collect(app.auth.admin.listUsers({ q: '0x', role: 'member' }))).toHaveLength(12_012)
  })

  it('exports names that a spreadsheet will not run, and reads them back', async () => {
    const [from, to] = [await startApp({}, kind), await startApp({}, kind)]
    const names = ['=HYPERLINK("x")', '+1', '-1', '@a', "'=a", 'a,b;"c"', '名前']
    for (const name of names) await from.auth.updateUser((await from.member()).token, { name })
    await from.auth.admin.addUser(A, { roles: ['vip', 'editor'] })
    await from.auth.admin.disableUser(A)
    const file = (await collect(from.auth.admin.exportUsers())).join('')
    expect(file).not.toMatch(/,"?[=+@-]/)
    await to.auth.admin.importUsers(file)
    const summary = async ({ auth }) =>
      (await collect(auth.admin.listUsers()))
        .map(({ name, accounts, roles, disabledAt }) => JSON.stringify([name, accounts, roles, !disabledAt]))
        .sort()
    expect(await summary(to)).toEqual(await summary(from))
  })
})
