import { describe, expect, it } from 'vitest'
import { startApp } from '../../../../e2e/support/app.ts'
import { newSolanaWallet } from '../../../../e2e/support/solana.ts'
import { runSql, stores } from '../../../../e2e/support/stores.ts'
import { collect } from '../../../../e2e/support/visitor.ts'
import { newWallet } from '../../../../e2e/support/wallet.ts'

const [A, B, C] = [newWallet().address, newWallet().address, newWallet().address]
const [OWNER, SELLER, ...TOKEN_ACCOUNTS] = await Promise.all(
  Array.from({ length: 5 }, async () => (await newSolanaWallet()).address),
)
const numbered = (count) => Array.from({ length: count }, (_, index) => `0x5${String(index).padStart(39, '0')}`)
const { auth } = await startApp()
const preview = (file) => auth.admin.importUsers(file, { dryRun: true })

it.each([
  ['First name,Last name', 'Ann,Roy', 'Ann Roy'],
  ['Surname,Middle Name,given_name', 'Roy,B.,Ann', 'Ann B. Roy'],
  ['First name,Last name', ',Roy', 'Roy'],
  ['Name,Surname', 'Ann,Roy', 'Ann Roy'],
  ['Full name,Last name', 'Ann Roy,Roy', 'Ann Roy'],
  ['Name,First name,Last name', '"Roy, Ann",Ann,Roy', 'Roy, Ann'],
  ['Name,First name,Last name', ',Ann,Roy', 'Ann Roy'],
])('makes one name of %s: %s', async (headings, cells, name) => {
  const { sample, warnings } = await preview(`${headings},Wallet\n${cells},${A}`)
  expect([sample[0].name, warnings]).toEqual([name, undefined])
})

const unheaded = (column, text, line) =>
  `Column ${column}, which has "${text}" on line ${line}, is left out. To store it, head it "name", "email" or "roles".`

it.each([
  ['columns with no header', `Ann,${A},a@club.example`, [unheaded(1, 'Ann', 1), unheaded(3, 'a@club.example', 1)]],
  ['a column that starts far down', `${numbered(60).join('\n')}\n${A},Ann`, [unheaded(2, 'Ann', 61)]],
  ['a column with a blank heading', `address,,name\n${A},7,Ann`, [unheaded(2, '7', 2)]],
  [
    'unknown columns',
    `address,Phone,名前,id\n${A},1,王,`,
    ['Phone', '名前', 'id'].map((heading) => `The column "${heading}" is left out.`),
  ],
  [
    'an end to the grants',
    `address,role,Expires\n${A},vip,2031-01-01`,
    ['The column "Expires" is left out, so the roles that this import grants will not end.'],
  ],
  [
    'each column of other addresses',
    `address,referrer,payer\n${A},${B},${C}`,
    [
      `The addresses under "referrer", such as ${B} on line 2, are left out.`,
      `The addresses under "payer", such as ${C} on line 2, are left out.`,
    ],
  ],
  [
    'a second name or email in a row',
    `address,username,first name,last name,email 1,email 2\n${A},ann7,Ann,Roy,a@x.example,b@x.example`,
    [
      'Line 2: The name "Ann Roy" is not stored, since the row also has "ann7".',
      'Line 2: The email "b@x.example" is not stored, since the row also has "a@x.example".',
    ],
  ],
  [
    'a part of a name that the whole one lacks',
    `address,full name,last name\n${A},Ann Roy,Li`,
    ['Line 2: The name "Li" is not stored, since the row also has "Ann Roy".'],
  ],
  [
    'a column that was added to an older export',
    `account,name,email,roles,disabled,id,created,address\n${A},,,,false,,,1 High St`,
    ['The column "address" is left out.'],
  ],
  [
    'new roles that are nearly the same',
    `address,role\n${A},guest\n${B},Guest\n${C},guest.`,
    ['Guest', 'guest.'].map((role) => `The list grants both "guest" and "${role}", which are two different roles.`),
  ],
  [
    'the other values of a second row',
    `address,name,banned\n${A},Ann,no\n${A},Ann,\n${A.toLowerCase()},Anne,yes`,
    [
      'Line 4: The name "Anne" is not stored, since an earlier row gives this address "Ann".',
      'Line 4: This address is marked as disabled in one row and not in another. It counts as disabled.',
    ],
  ],
  [
    'token accounts with no owners',
    `Token Account\n${TOKEN_ACCOUNTS[0]}`,
    ['The addresses are taken from "Token Account", but a token account cannot sign in. List the owners instead.'],
  ],
])('names %s', async (_, file, warnings) => {
  expect((await preview(file)).warnings).toEqual(warnings)
})

it('counts the warnings of a kind after the first hundred, and still gives those of other kinds', async () => {
  const rows = numbered(130).map((address) => `${address},0`)
  const { warnings } = await preview(`address,balance,role\n${rows.join('\n')}\n${A},1,vip`)
  expect([warnings.length, warnings[0], warnings.at(-1)]).toEqual([
    102,
    'The column "balance" is left out.',
    '30 more accounts have a balance of 0.',
  ])
})

it.each([
  ...['0', '0.000', '"0,00"', '0E-18', '0 USDC', '.0'].map((cell) => [cell, true]),
  ...['0.001', '10', '"1,000"', '1E-18', '0x10', ''].map((cell) => [cell, false]),
])('takes a balance of %s for none: %s', async (cell, isZero) => {
  const { warnings } = await preview(`HolderAddress,Balance\n${A},${cell}`)
  expect(warnings.includes(`Line 2: ${A} has a balance of 0, and is imported like the others.`)).toBe(isZero)
})

it("imports the owners of a Solana token's accounts, and warns of one who has only empty ones", async () => {
  const [first, second, third] = TOKEN_ACCOUNTS
  const result = await preview(`address,owner,amount\n${first},${OWNER},0\n${second},${SELLER},0\n${third},${OWNER},5`)
  expect(result.sample.map(({ account }) => account.split(':').at(-1))).toEqual([OWNER, SELLER])
  expect(result.warnings).toEqual([
    `The addresses under "address", such as ${first} on line 2, are left out.`,
    'The column "amount" is left out.',
    `Line 3: ${SELLER} has a balance of 0, and is imported like the others.`,
  ])
})

it.each([`address,owner,amount\n${A},${B},1`, `address,owner\n${TOKEN_ACCOUNTS[0]},${OWNER}`])(
  'names two columns that may each be the members, and favours neither',
  (file) =>
    expect(preview(file)).rejects.toThrow(
      `Columns 1 ("address") and 2 ("owner") both hold addresses, from line 2. Keep the one that has the members' own wallets, and delete the other.`,
    ),
)

describe.each(stores())('on $name', (kind) => {
  const link = (app, account, userId) =>
    runSql(
      app.databaseUrl,
      `insert into walletgate_accounts ("userId", position, account, address, "createdAt")
       values ('${userId}', 1, '${account}', '${account.split(':').at(-1)}', 0)`,
    )

  it('names what a user keeps instead, and previews just what it then does', async () => {
    const app = await startApp({}, kind)
    const { admin } = app.auth
    // These two wallets of one user fall in different steps.
    const [low, high] = ['1', '9'].map((digit) => `0x${digit.repeat(40)}`)
    await link(app, `eip155:0:${high}`, (await admin.addUser(low)).id)
    await admin.importUsers(`address,name,email,banned\n${A},Ann Ryo,a@x.example,\n${B},,,yes`)
    await admin.disableUser(C)
    const rows = [`${A},Ann Roy,b@x.example,no`, `${low},Lo`, `${high},Hi`, `${B},,,no`, `${C},,,no`, ...numbered(1100)]
    const file = ['address,name,email,banned', ...rows].join('\n')

    const previewed = await admin.importUsers(file, { dryRun: true })
    expect(previewed.warnings).toEqual([
      'Line 2: The name "Ann Roy" is not stored, since the user already has "Ann Ryo".',
      'Line 2: The email "b@x.example" is not stored, since the user already has "a@x.example".',
      'Line 4: The name "Hi" is not stored, since the user already has "Lo".',
      `Line 5: ${B} stays banned, since an import lifts no ban.`,
      `Line 6: ${C} stays banned, since an import lifts no ban.`,
    ])
    expect(await admin.importUsers(file)).toEqual(previewed)
    for (const { account, name, email } of previewed.sample)
      expect(await admin.getUser(account)).toMatchObject({ name, email })
  })

  it('exports plain addresses and roles by rule, and reads its export back without a warning or a new grant', async () => {
    const app = await startApp({ accessRules: { roles: { holder: { accounts: [A] } } } }, kind)
    const { admin } = app.auth
    const { id, createdAt } = await admin.addUser(A, { roles: ['vip', 'editor'] })
    await link(app, `eip155:8453:${B}`, id)
    await admin.addUser(`eip155:0:${B}`)
    await admin.addUser(OWNER)
    await admin.disableUser(OWNER)
    for (const name of ['Two  spaces\u200b', C]) await app.auth.updateUser((await app.member()).token, { name })
    await admin.syncRoles()

    const lines = await collect(admin.exportUsers())
    expect(lines[0]).toBe('account,name,email,roles,disabled,id,created,address,roles_by_rule\n')
    expect(lines).toContain(`eip155:8453:${B},,,editor vip,false,${id},${createdAt},${B},holder\n`)
    const without = (...columns) =>
      lines
        .map((line) =>
          line
            .trim()
            .split(',')
            .filter((_, index) => !columns.includes(index))
            .join(),
        )
        .join('\n')
    for (const file of [lines.join(''), without(7, 8)]) {
      const { sample, ...result } = await admin.importUsers(file)
      expect(result).toEqual({ added: 0, updated: 0, unchanged: 6, repeated: 0 })
    }
    expect(await admin.importUsers(without(1, 5, 6))).toMatchObject({
      unchanged: 6,
      warnings: ['The column "address" is left out.', 'The column "roles_by_rule" is left out.'],
    })

    const other = (await startApp({}, kind)).auth.admin
    expect(await other.importUsers(lines.join(''))).not.toHaveProperty('warnings')
    expect((await other.getUser(`base:${B}`)).roles).toEqual(['editor', 'vip'])
  })
})
