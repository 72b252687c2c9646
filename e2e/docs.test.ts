import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { buildSchema, parse, validate } from 'graphql'
import { expect, it } from 'vitest'
import { TYPE_DEFS } from '../src/graphql/type-defs.ts'
import { PAGES, snippetsOf } from './support/docs.ts'
import { later } from './support/needs.ts'
import { run } from './support/server.ts'

const snippets = PAGES.flatMap(snippetsOf)
const read = (path) => readFileSync(path, 'utf8')

// What the snippets take for granted.
const GIVEN = `
declare const message: string, signature: string, nonce: string, request: Request
declare const button: HTMLButtonElement
declare const auth: import('walletgate').Auth
`

const RUN_ELSEWHERE = {
  'README.md sh': 'e2e/slow/clone.test.ts',
  'docs/walkthrough.md sh': 'e2e/walkthrough.test.ts',
  'docs/walkthrough.md js': 'e2e/walkthrough.test.ts',
}

it('has a test for every snippet', () => {
  const others = snippets.filter(({ language }) => !['ts', 'tsx', 'graphql'].includes(language))
  expect([...new Set(others.map(({ page, language }) => `${page} ${language}`))].sort()).toEqual(
    Object.keys(RUN_ELSEWHERE).sort(),
  )
  for (const [name, test] of Object.entries(RUN_ELSEWHERE)) {
    expect(read(test)).toContain(`codeOf('${name.replace(' ', "', '")}')`)
  }
})

it('type-checks the TypeScript against the built package', async () => {
  // Inside the package, so that its own name resolves through its exports.
  const folder = '.snippets'
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder)
  later(() => rmSync(folder, { recursive: true }))
  for (const [index, { page, language, code }] of snippets.entries()) {
    if (language.startsWith('ts'))
      writeFileSync(join(folder, `${page.replace(/\W/g, '-')}-${index}.${language}`), `${code}\nexport {}`)
  }
  writeFileSync(join(folder, 'given.d.ts'), GIVEN)
  const compilerOptions = { module: 'preserve', moduleResolution: 'bundler' }
  writeFileSync(
    join(folder, 'tsconfig.json'),
    JSON.stringify({ extends: '../tsconfig.json', compilerOptions, include: ['*'] }),
  )
  expect(await run(process.execPath, ['node_modules/typescript/bin/tsc', '-p', folder])).toMatchObject({
    status: 0,
    stdout: '',
  })
})

it('validates the GraphQL against the schema', () => {
  const documents = snippets.filter(({ language }) => language === 'graphql')
  expect(documents.map(({ code }) => validate(buildSchema(TYPE_DEFS), parse(code)))).toEqual([[]])
})

it('links only to files and headings that exist', () => {
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]+))?\)/g)]
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page
        return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor))
      })
      .map(([link]) => `${page} ${link}`),
  )
  expect(broken).toEqual([])
})

it('lists every error code', () => {
  const codes = read('src/errors.ts').match(/[A-Z_]+(?=: \d{3},)/g)
  expect(codes.filter((code) => !read('docs/api.md').includes(`\`${code}\``))).toEqual([])
})
