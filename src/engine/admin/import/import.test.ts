import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { startApp } from '../../../../e2e/support/app.ts'
import { runSql, SQLITE, stores } from '../../../../e2e/support/stores.ts'
import { collect } from '../../../../e2e/support/visitor.ts'
import { newWallet } from '../../../../e2e/support/wallet.ts'
import { readMembers } from './members.ts'

const [A, B, TOKEN] = [newWallet().address, newWallet().address, newWallet().address]
const read = async (file) => (await readMembers(file, [], () => {})).members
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
    [`name.eth\n${B}`, /Line 1: /],
    [`address,name\r\n${A},"two\r\nlines"\r\n\r\n7.2E+47,x`, /Line 5: /],
    [`address,name\n${A},a\n,b`, /Line 3: /],
    [`address,email,roles\n${A},nobody,\n${B},,a/b`, /Line 2: email .*\nLine 3: roles/],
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

  it('stores nothing if the database fails near the end', async () => {
    const app = await startApp({}, kind)
    const addresses = numbered(4500)
    await app.auth.admin.migrate()
    await runSql(
      app.databaseUrl,
      kind === SQLITE
        ? `create trigger fault before insert on walletgate_accounts when new.address = '${addresses[4400]}' begin select raise(abort, 'fault'); end`
        : `alter table walletgate_accounts add constraint fault check (address <> '${addresses[4400]}')`,
    )
    await expect(app.auth.admin.importUsers(addresses.join('\n'))).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' })
    expect(await collect(app.auth.admin.listUsers())).toEqual([])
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
    await from.auth.admin.grantRole(A, 'vip')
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
