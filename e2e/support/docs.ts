import { readdirSync, readFileSync } from 'node:fs'

export const PAGES = [
  'README.md',
  'SECURITY.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs', { recursive: true }).map((path) => `docs/${path}`),
].filter((path) => path.endsWith('.md'))

export function snippetsOf(page: string) {
  return [...readFileSync(page, 'utf8').matchAll(/^```(\w*)\n(.*?)^```$/gms)].map(([, language, code]) => ({
    page,
    language,
    code,
  }))
}

export function codeOf(page: string, language: string) {
  return snippetsOf(page)
    .filter((snippet) => snippet.language === language)
    .map(({ code }) => code)
}
