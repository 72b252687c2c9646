import { readdirSync, readFileSync } from 'node:fs'
import { posix } from 'node:path'
import ts from 'typescript'
import { expect, it } from 'vitest'

const ORDER = [
  'errors.ts',
  'identity.ts',
  'page-data.ts',
  'util',
  'message',
  'chain',
  'verify',
  'access',
  'engine/core',
  'engine/outbox',
  'engine/roles',
  'engine/sessions',
  'engine/sign-in',
  'engine/tickets',
  'engine/keys',
  'engine/users',
  'engine/admin',
  'store',
  'http',
  'graphql',
  'oidc',
  'discord',
  'client',
  'ui',
  'react',
  'element',
  'integrations',
  'server',
  'cli',
  'index.ts',
]
const IN_BROWSER = ['errors.ts', 'identity.ts', 'util', 'message', 'client', 'ui', 'react', 'element']
const ON_NODE = /^(store|oidc|server|cli)\/|\.node\.ts$|^integrations\/(express|next|node-http)\.ts$/

const layerOf = (path) => /^(?:engine\/)?[^/]+/.exec(path)[0]
const files = readdirSync('src', { recursive: true })
  .filter((path) => /\.tsx?$/.test(path) && !path.includes('.test.'))
  .map((path) => {
    const text = readFileSync(`src/${path}`, 'utf8')
    const imports = ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName)
    const own = imports.filter((name) => /^\..*\.tsx?$/.test(name)).map((name) => posix.join(posix.dirname(path), name))
    return { path, imports, own, code: text.replace(/\/\*.*?\*\/|\/\/.*?$/gms, '') }
  })
const importsWhere = (isWrong) =>
  files.flatMap(({ path, own }) =>
    own.filter((target) => isWrong(layerOf(path), layerOf(target))).map((target) => `${path} imports ${target}`),
  )

it('has a place for every folder', () => {
  expect([...new Set(files.map(({ path }) => layerOf(path)))].sort()).toEqual(ORDER.toSorted())
})

it('imports only from the folders above', () => {
  expect(importsWhere((from, to) => ORDER.indexOf(to) > ORDER.indexOf(from))).toEqual([])
})

it('has no import cycle, not even through types', () => {
  const importsOf = new Map(files.map(({ path, own }) => [path, own]))
  const cycles = []
  const finished = new Set()
  function visit(path, trail) {
    if (trail.includes(path)) cycles.push([...trail.slice(trail.indexOf(path)), path].join(' > '))
    else if (!finished.has(path)) for (const target of importsOf.get(path)) visit(target, [...trail, path])
    finished.add(path)
  }
  for (const { path } of files) visit(path, [])
  expect(cycles).toEqual([])
})

it('keeps server code out of the browser, and the store out of everything but the server', () => {
  expect(importsWhere((from, to) => IN_BROWSER.includes(from) && !IN_BROWSER.includes(to))).toEqual([])
  expect(importsWhere((from, to) => to === 'store' && !['store', 'server'].includes(from))).toEqual([])
})

it('has one file for each subject of the store, named as in the engine', () => {
  const subjects = readdirSync('src/engine/core/store').filter((name) => name !== 'store.ts')
  // A subject's tests and parts, such as erasure.person.ts, start with its name.
  const records = readdirSync('src/store/records').map((name) => name.replace(/\..*/, '.ts'))
  expect(new Set(records)).toEqual(new Set(subjects))
})

it('keeps the pages from importing the server, and the end-to-end tests in their folders', () => {
  const pages = readdirSync('web', { recursive: true }).filter((path) => /\.tsx?$/.test(path))
  expect(pages.filter((path) => /src\/(server|oidc|store)\//.test(readFileSync(`web/${path}`, 'utf8')))).toEqual([])
  expect(readdirSync('e2e').filter((name) => name.includes('.test.'))).toEqual([])
})

it('is described by the architecture page', () => {
  const page = readFileSync('docs/architecture.md', 'utf8')
  const unnamed = ORDER.filter((name) => !page.includes(`\`${name}${name.endsWith('.ts') ? '' : '/'}\``))
  expect(unnamed).toEqual(['index.ts'])
})

it("uses Node's own APIs only where it must", () => {
  const usesNode = ({ imports, code }) =>
    imports.some((name) => name.startsWith('node:')) || /(?<![.\w])(Buffer|process)\./.test(code)
  expect(files.filter((file) => !ON_NODE.test(file.path) && usesNode(file)).map(({ path }) => path)).toEqual([])
})
