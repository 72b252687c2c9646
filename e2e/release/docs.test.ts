import { existsSync, readFileSync } from 'node:fs'
import { buildSchema, parse, validate } from 'graphql'
import { expect, it } from 'vitest'
import { AUDIT_EVENTS } from '../../src/engine/core/store/audit.ts'
import { TYPE_DEFS } from '../../src/graphql/type-defs.ts'
import { REST_ROUTES } from '../../src/http/rest/table.ts'
import { linksOf, PAGES, snippetsOf, typeCheck } from '../support/docs.ts'

const snippets = PAGES.flatMap(snippetsOf)
const read = (path) => readFileSync(path, 'utf8')

const RUN_ELSEWHERE = {
  'docs/browser.md html': 'e2e/browser/element.test.ts',
  'docs/guides/any-back-end.md html': 'e2e/examples/flask.test.ts',
  'docs/guides/any-back-end.md python': 'e2e/examples/flask.test.ts',
  'docs/guides/own-users.md html': 'e2e/examples/flask.test.ts',
  'docs/guides/own-users.md python': 'e2e/examples/flask.test.ts',
  'docs/access.md json': 'src/access/rules.test.ts',
  'docs/imports.md sh': 'e2e/cli/operators.test.ts',
  'docs/members.md sh': 'e2e/cli/operators.test.ts',
  'docs/roles.md sh': 'e2e/server/roles.test.ts',
  'docs/page-script.md js': 'e2e/slow/base-account.test.ts',
  'docs/page-script.md sh': 'e2e/slow/base-account.test.ts',
  'docs/solana.md json': 'src/access/solana/tokens.test.ts',
  'docs/guarding.md ini': 'e2e/server/proxies.test.ts',
  'docs/oidc.md json': 'e2e/oidc/apps.test.ts',
  'docs/oidc.md sh': 'e2e/support/apache.ts',
  'docs/oidc.md apache': 'e2e/support/apache.ts',
  'README.md sh': 'e2e/slow/clone.test.ts',
  'docs/walkthrough.md sh': 'e2e/cli/walkthrough.test.ts',
  'docs/walkthrough.md js': 'e2e/cli/walkthrough.test.ts',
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

// The guides import other people's packages, so e2e/slow/frameworks.test.ts checks those.
it('type-checks the TypeScript against the built package', () =>
  typeCheck(
    snippets.filter(({ page }) => !page.includes('guides')),
    '.',
  ))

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
    linksOf(page)
      .filter(({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)))
      .map(({ target, anchor }) => `${page} ${target}#${anchor}`),
  )
  expect(broken).toEqual([])
})

it('lists every audit event, and every REST route', () => {
  expect(AUDIT_EVENTS.filter((event) => !read('docs/webhooks.md').includes(`\`${event}\``))).toEqual([])
  const paths = REST_ROUTES.map(({ path }) => path.replace('/admin', ''))
  expect(paths.filter((path) => !read('docs/api.md').includes(`${path}\``))).toEqual([])
})

it('lists every error code', () => {
  const codes = read('src/errors.ts').match(/[A-Z_]+(?=: \d{3},)/g)
  expect(codes.filter((code) => !read('docs/api.md').includes(`\`${code}\``))).toEqual([])
})
