import { writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { beforeAll, expect, it } from 'vitest'
import manifest from '../../package.json'
import { linksOf, PAGES } from '../support/docs.ts'
import { tempFolder } from '../support/needs.ts'
import { INSTALL_MS, shell, startServer } from '../support/server.ts'
import { newWallet } from '../support/wallet.ts'

const SUBPATHS = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => `walletgate${path.slice(1)}`)
const tool = (name) => resolve('node_modules/.bin', name)
let tarball

beforeAll(async () => {
  const folder = tempFolder()
  await shell(`npm pack --pack-destination "${folder}"`, '.')
  tarball = join(folder, `walletgate-${manifest.version}.tgz`)
})

it('is clean by publint and attw', async () => {
  expect(await shell(`${tool('publint')} --strict "${tarball}"`, '.')).toContain('All good')
  // attw knows no Node that can `require` an ES module. The test below does that with TypeScript and Node themselves.
  await shell(`${tool('attw')} --profile esm-only "${tarball}"`, '.')
})

it('holds the docs, and every file that they link to', async () => {
  const packed = (await shell(`tar -tzf "${tarball}"`, '.')).replaceAll('package/', '').split('\n')
  const linked = PAGES.flatMap(linksOf).map(({ target }) => target)
  expect([...PAGES, ...linked].filter((path) => !packed.includes(path))).toEqual([])
})

it.each([
  ['a tarball', () => tarball],
  ['a git URL', () => `git+file://${process.cwd()}`],
])('installs from %s, serves, and loads by import and require', { timeout: INSTALL_MS }, async (_, source) => {
  const cwd = tempFolder()
  writeFileSync(join(cwd, 'package.json'), '{}')
  expect(
    await shell(`npm install --prefer-offline "${source()}" react react-dom @types/react @types/node@20`, cwd),
  ).not.toContain('EBADENGINE')

  const server = await startServer({}, { cwd, bin: join(cwd, 'node_modules/.bin/walletgate') })
  const browser = server.visitor()
  expect((await browser.signIn(newWallet())).status).toBe(200)
  const [script] = /\/assets\/page-\w+\.js/.exec((await browser.get('/')).text)
  expect((await browser.get(script)).text).toContain('Your account')

  const use = SUBPATHS.map((_, i) => `Object.keys(m${i}).length`).join(' * ')
  writeFileSync(
    join(cwd, 'a.mts'),
    `${SUBPATHS.map((path, i) => `import * as m${i} from '${path}'\n`).join('')}console.log(${use} > 0)`,
  )
  writeFileSync(
    join(cwd, 'b.cts'),
    `${SUBPATHS.map((path, i) => `import m${i} = require('${path}')\n`).join('')}console.log(${use} > 0)`,
  )
  await shell(`${tool('tsc')} --strict --module nodenext --types node a.mts b.cts`, cwd)
  expect(await shell('node a.mjs; node b.cjs', cwd)).toBe('true\ntrue\n')
})
