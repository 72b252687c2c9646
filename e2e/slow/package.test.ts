import { existsSync, rmSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { beforeAll, describe, expect, it } from 'vitest'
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

// One project takes both in turn, so that the package's dependencies are unpacked once.
describe('in a new project', { timeout: INSTALL_MS }, () => {
  const cwd = tempFolder()
  writeFileSync(join(cwd, 'package.json'), '{}')
  const modules = SUBPATHS.map((path, i) => `['${path}', m${i}]`)
  const use = `for (const [path, loaded] of [${modules}]) if (Object.keys(loaded).length === 0) console.log(path)`
  const write = (file, load) => writeFileSync(join(cwd, file), [...SUBPATHS.map(load), use].join('\n'))

  it.each([
    ['a tarball', () => tarball],
    ['a git URL', () => `git+file://${process.cwd()}`],
  ])('installs from %s, serves, and loads by import and require', async (_, source) => {
    const installed = join(cwd, 'node_modules/walletgate')
    rmSync(installed, { recursive: true, force: true })
    expect(
      await shell(`npm install --prefer-offline "${source()}" react react-dom @types/react @types/node@20`, cwd),
    ).not.toContain('EBADENGINE')

    const server = await startServer({}, { bin: join(cwd, 'node_modules/.bin/walletgate') })
    const browser = server.visitor()
    expect((await browser.signIn(newWallet())).status).toBe(200)
    const [script] = /\/assets\/page-\w+\.js/.exec((await browser.get('/')).text)
    expect((await browser.get(script)).text).toContain('Your account')

    write('a.mjs', (path, i) => `import * as m${i} from '${path}'`)
    write('b.cjs', (path, i) => `const m${i} = require('${path}')`)
    // The element only registers itself, and alone exports no value.
    expect(await shell('node a.mjs; node b.cjs', cwd)).toBe('walletgate/element\n'.repeat(2))
    const types = Object.values(manifest.exports).flatMap((target) => target.types ?? [])
    expect(types.filter((path) => !existsSync(join(installed, path)))).toEqual([])
  })

  it('has sound types for both import and require', async () => {
    write('a.mts', (path, i) => `import * as m${i} from '${path}'`)
    write('b.cts', (path, i) => `import m${i} = require('${path}')`)
    expect(await shell(`${tool('tsc')} --strict --noEmit --module nodenext --types node a.mts b.cts`, cwd)).toBe('')
  })
})
