import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { codeOf } from '../../e2e/support/docs.ts'
import { tempFolder } from '../../e2e/support/needs.ts'
import { startServer, walletgate } from '../../e2e/support/server.ts'
import { newWallet } from '../../e2e/support/wallet.ts'
import { readRulesFile } from '../server/settings/rules-file.ts'
import { isAtLeast } from './asset.ts'

const [EXAMPLE] = codeOf('docs/access.md', 'json')
// Never called: reading a file asks no chain.
const RPC = { 1: 'http://127.0.0.1:1', 8453: 'http://127.0.0.1:1' }

function save(content) {
  const path = join(tempFolder(), 'roles.json')
  writeFileSync(path, content)
  return path
}

it.each([
  ['as it is', EXAMPLE],
  ['with a byte-order mark and CRLF', `\uFEFF${EXAMPLE.replaceAll('\n', '\r\n')}`],
  ['as UTF-16', Buffer.from(`\uFEFF${EXAMPLE}`, 'utf16le')],
  ['with a comment and a trailing comma', `// Größe\n${EXAMPLE.replace('"1" }', '"1" },')}`],
])("reads the manual's file %s", (_, content) => {
  const { required, roles, holdings } = readRulesFile(save(content), RPC)
  expect([required, ...roles.keys(), ...holdings.map(({ min }) => min)]).toEqual([
    'member',
    'member',
    'whale',
    '1',
    '1000.5',
    '1',
  ])
})

it.each([
  ['"member",', '"member"', /line 3, column 3: This is not JSON \(comma expected\)/],
  ['"require"', '"requires"', /line 2, .* requires is not known here/],
  ['"member",', '"membre",', /line 2, column 14: .* require must name one of the roles, not "membre"/],
  ['"member",', 'null,', /require must name one/],
  ['"whale"', '"member"', /roles\.member is written twice/],
  ['"whale"', '"a,b"', /roles\."a,b" must be named/],
  ['0xf39F', '0xF39F', /line 6, .* roles\.member\.any\[0\]\.accounts\[0\] must be 0x/],
  ['"accounts"', '"min": "1", "accounts"', /any\[0\] must have exactly one of/],
  ['"min": "1000.5"', '"minimum": "1000.5"', /line 12, .*all\[0\]\.minimum is not known/],
  ['"1000.5"', '1000.5', /all\[0\]\.min must be an amount above 0, in quotes/],
  ['"1000.5"', '"1,000"', /min must be an amount/],
  ['"1000.5"', '"0.0"', /min must be an amount above 0/],
  ['1111"', '1111", "min": "0.5"', /min must be a whole number/],
  ['erc721', 'erc1155', /any\[1\]\.token must be eip155:<chain>/],
  ['0x2222', '0x22', /token has an address that must be 0x and 40/],
  ['8453', '10', /is on chain 10, which has no endpoint: set RPC_URL_10/],
  [/"all": \[[^\]]*\]/, '"all": []', /whale\.all must not be empty/],
  [/.*/s, '', /line 1, column 1: This is not JSON/],
])('names the place when %s becomes %s', (from, to, message) => {
  expect(() => readRulesFile(save(EXAMPLE.replace(from, to)), RPC)).toThrow(message)
})

it('stops the start for a mistake', async () => {
  expect(await walletgate(['serve'], { env: { ACCESS_RULES: save(EXAMPLE) } })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/roles\.json, line 7.*RPC_URL_1/),
  })
})

it('serves a list of 100,000 accounts', async () => {
  const wallet = newWallet()
  const accounts = Array.from({ length: 100_000 }, (_, i) => `0x${i.toString(16).padStart(40, '0')}`).with(
    -1,
    wallet.address.toLowerCase(),
  )
  const server = await startServer({
    ACCESS_RULES: save(JSON.stringify({ require: 'listed', roles: { listed: { accounts } } })),
  })
  expect((await server.visitor().signIn(wallet)).body.session.roles).toEqual(['listed'])
  expect((await server.visitor().signIn(newWallet())).body.error.message).toContain(
    'does not have the role "listed", which takes a place on its list of accounts.',
  )
})

it('compares amounts beyond the precision of a float', () => {
  const units = 9_007_199_254_740_993_000_000_000_000_000_001n
  expect(
    [units, units - 1n].map((units) => isAtLeast({ units, decimals: 18 }, '9007199254740993.000000000000000001')),
  ).toEqual([true, false])
  expect([1n, 2n].map((units) => isAtLeast({ units, decimals: 0 }, '1.5'))).toEqual([false, true])
})
