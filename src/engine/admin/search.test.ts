import { describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { newSolanaWallet } from '../../../e2e/support/solana.ts'
import { runSql, stores } from '../../../e2e/support/stores.ts'
import { bearer, collect } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'
import { shortAddress } from '../../message/address.ts'
import { toUsername } from '../users/username.ts'

const [ELODIE, SAFE, HOLDER] = ['e10d1e', '5afe', 'c01d'].map(
  (digits) => `0x${digits.padEnd(34, '0')}${digits.padStart(6, '9')}`,
)
const SOLANA = (await newSolanaWallet()).address

it('gives an id the username that apps have always had for it', () => {
  expect(toUsername('0190a0b1-0000-7000-8000-000000000000')).toBe('wgzbr5wyw86ja77d')
})

describe.each(stores())('a search on $name', async (kind) => {
  const app = await startApp({ accessRules: { roles: { vip: { accounts: [HOLDER] } } } }, kind)
  const { admin } = app.auth
  const crowd = Array.from(
    { length: 300 },
    (_, index) =>
      `0x${String(index + 1).padStart(40, '0')},Guest ${index},,${index % 3 ? '' : 'vip'},${index % 50 === 0}`,
  )
  const rows = [
    `${ELODIE},Élodie Saint-Roy,e.roy@club.example,vip`,
    `base:${SAFE},100%_real`,
    `${HOLDER},王小明`,
    `${SOLANA},0xSol`,
  ]
  await admin.importUsers(['address,name,email,roles,banned', ...rows, ...crowd].join('\n'))
  await admin.syncRoles()
  await runSql(app.databaseUrl, `update walletgate_users set "ensName" = 'zed.eth' where name = '100%_real'`)
  const program = app.visitor(bearer((await admin.createAdminKey('Test')).key))
  const find = async (filter) => (await collect(admin.listUsers(filter))).map(({ name }) => name)
  const { id, accounts } = await admin.getUser(ELODIE)
  const { account, address } = accounts[0]

  it('finds a user by any word of a name, an email, a part of an address, or what apps show', async () => {
    const searches = {
      'Élodie Saint-Roy': [
        ...['élodie s', 'ÉLO', 'roy', 'Saint-Roy, Élodie', 'E.Roy@club.example', '@club.example', 'club'],
        ...[
          account,
          address.toLowerCase(),
          address.slice(0, 6),
          address.slice(2),
          shortAddress(address),
          '0xe10d...0d1e',
          '0D1E',
          '…0d1e',
        ],
        ...[id, `${id}@wallet.invalid`, toUsername(id)],
      ],
      '100%_real': ['ZED', '100%_', 'real', SAFE, `base:${SAFE}`, `${shortAddress(SAFE)} on Base`],
      王小明: ['小明'],
      '0xSol': ['0xs', SOLANA, shortAddress(SOLANA), SOLANA.slice(0, 7), SOLANA.slice(-7)],
    }
    for (const [name, texts] of Object.entries(searches))
      for (const q of texts) expect([q, await find({ q })]).toEqual([q, [name]])
  })

  it('finds a name however its case, accents and apostrophes are written, in the search or in the store', async () => {
    const other = await startApp({}, kind)
    const spellings = [
      ['Müller', 'Mu\u0308ller', 'MÜLLER', 'muller'],
      ['O’Brien', "O'Brien", 'oʼbrien', 'OBrien'],
      ['Großstraße', 'GROSSSTRASSE', 'GROẞSTRAẞE'],
      ['Nguyễn', 'Nguye\u0302\u0303n', 'nguyen'],
      ['Łukasz–Sørensen', 'lukasz-sorensen'],
      ['Lætitia', 'LAETITIA'],
      ['İpek', 'ıpek', 'IPEK'],
      ['Οδυσσέας', 'ΟΔΥΣΣΕΑΣ'],
      ['Пётр', 'пЕТР'],
      ['김민수', '김민수'.normalize('NFD')],
      ['𠮷田'],
      ['[a-z]+\\d(?'],
    ]
    // Past the store, which shows that a search needs nothing but the name that any release wrote.
    for (const name of spellings.flat()) {
      const user = await other.auth.admin.addUser(newWallet().address)
      const rename = `update walletgate_users set name = 'Dr ${name.replaceAll("'", "''")}' where id = '${user.id}'`
      await runSql(other.databaseUrl, rename)
    }
    const findNames = async (q) => (await collect(other.auth.admin.listUsers({ q }))).map(({ name }) => name.slice(3))
    for (const names of spellings)
      for (const q of names) expect([q, (await findNames(q)).sort()]).toEqual([q, names.toSorted()])
    expect((await findNames('brien')).sort()).toEqual(["O'Brien", 'O’Brien', 'oʼbrien'])
    for (const q of ['üller', 'miller', '\u0308', 'ß'.repeat(200)]) expect([q, await findNames(q)]).toEqual([q, []])
  })

  it('takes no pattern, and not the middle of a word or another ending', async () => {
    for (const q of [
      '%',
      "'",
      'r_y',
      '!',
      ',',
      'odie',
      'roy guest',
      '0xe10d…ffff',
      newWallet().address,
      toUsername('nobody'),
    ])
      expect([q, await find({ q })]).toEqual([q, []])
  })

  it.each(
    [
      ['', 304],
      ['hasRole=vip', 102],
      ['role=vip', 101],
      ['role=vip&hasRole=vip&disabled=true', 2],
      ['disabled=true', 6],
      ['disabled=false&q=guest', 294],
      ['hasRole=vip&q=guest+29', 3],
      ['hasRole=vip&q=c01d', 1],
      ['role=vip&q=0xc01d', 0],
      ['q=0x00&disabled=true', 6],
      [`q=${id}&disabled=true`, 0],
      ['hasRole=none', 0],
    ].map(([query, count]) => ({ query, count, name: query.replace(id, 'id') })),
  )('counts, exports and pages both ways through the same users for $name', async ({ query, count }) => {
    async function pageThrough(order) {
      const ids = []
      for (;;) {
        const { users } = (
          await program.get(`/auth/admin/users?${query}&order=${order}&first=40&after=${ids.at(-1) ?? ''}`)
        ).body
        ids.push(...users.map((user) => user.id))
        if (users.length < 40) return ids
      }
    }
    const ids = await pageThrough('oldest')
    expect([ids.length, (await program.get(`/auth/admin/user-count?${query}`)).body.count]).toEqual([count, count])
    expect((await pageThrough('newest')).reverse()).toEqual(ids)
    const { text } = await program.get(`/auth/admin/users.csv?${query}`)
    expect(
      text
        .trim()
        .split('\n')
        .slice(1)
        .map((line) => line.split(',')[5]),
    ).toEqual(ids)
  })

  it('finds a rare match from a first stretch of one user', async () => {
    for (const order of ['oldest', 'newest'])
      expect((await program.get(`/auth/admin/users?q=guest+299&first=1&order=${order}`)).body.users).toMatchObject([
        { name: 'Guest 299' },
      ])
  })
})
