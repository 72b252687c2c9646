import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { expect } from 'vitest'
import { later } from './needs.ts'
import { run } from './server.ts'

export const PAGES = [
  'README.md',
  'SECURITY.md',
  'CONTRIBUTING.md',
  'examples/README.md',
  ...readdirSync('docs', { recursive: true }).map((path) => `docs/${path}`),
].filter((path) => path.endsWith('.md'))

export function snippetsOf(page: string) {
  return [...readFileSync(page, 'utf8').matchAll(/^```(\w*)\n(.*?)^```$/gms)].map(([, language, code]) => ({
    page,
    language,
    code,
  }))
}

/** The relative links of a page, as paths from the folder that `page` is relative to. */
export function linksOf(page: string) {
  return [...readFileSync(page, 'utf8').matchAll(/\]\((?!http)([^)#]*)(?:#([^)]+))?\)/g)].map(([, file, anchor]) => ({
    target: file ? join(dirname(page), file) : page,
    anchor,
  }))
}

export function codeOf(page: string, language: string) {
  return snippetsOf(page)
    .filter((snippet) => snippet.language === language)
    .map(({ code }) => code)
}

// What the snippets take for granted.
const GIVEN = `
declare const message: string, signature: string, nonce: string, token: string, request: Request
declare const button: HTMLButtonElement
declare const auth: import('walletgate').Auth
`

/** Checks the TypeScript among `snippets` as if it were written in `project`, with that project's packages. */
export async function typeCheck(snippets, project: string) {
  const folder = mkdtempSync(join(project, '.snippets-'))
  later(() => rmSync(folder, { recursive: true }))
  for (const [index, { page, language, code }] of snippets.entries()) {
    if (language.startsWith('ts'))
      writeFileSync(join(folder, `${page.replace(/\W/g, '-')}-${index}.${language}`), `${code}\nexport {}`)
  }
  writeFileSync(join(folder, 'given.d.ts'), GIVEN)
  const compilerOptions = { module: 'preserve', moduleResolution: 'bundler' }
  writeFileSync(
    join(folder, 'tsconfig.json'),
    JSON.stringify({ extends: resolve('tsconfig.json'), compilerOptions, include: ['*'] }),
  )
  expect(await run(process.execPath, ['node_modules/typescript/bin/tsc', '-p', folder])).toMatchObject({
    status: 0,
    stdout: '',
  })
}
