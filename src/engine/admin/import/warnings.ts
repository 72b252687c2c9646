// What a file has that is not stored. Each is named, up to a number of each kind that a person would still read.
import { quote } from '../../../errors.ts'

const MAX_OF_A_KIND = 100

/** In the order in which they are shown, each with the words for those that are only counted. */
const KINDS = {
  title: 'lines were taken for titles',
  column: 'columns are left out',
  value: 'values are not stored',
  balance: 'accounts have a balance of 0',
}

type Kind = keyof typeof KINDS

export interface Warnings {
  add(kind: Kind, text: string, line?: number): void
  list(): string[]
}

export function createWarnings(): Warnings {
  const found = new Map<string, { count: number; named: { text: string; line: number }[] }>()
  return {
    add(kind, text, line = 0) {
      const ofKind = found.get(kind) ?? { count: 0, named: [] }
      found.set(kind, ofKind)
      if (++ofKind.count <= MAX_OF_A_KIND) ofKind.named.push({ text: line ? `Line ${line}: ${text}` : text, line })
    },
    list: () =>
      Object.entries(KINDS).flatMap(([kind, words]) => {
        const { count = 0, named = [] } = found.get(kind) ?? {}
        const texts = named.sort((a, b) => a.line - b.line).map(({ text }) => text)
        return count > named.length
          ? [...texts, `${(count - named.length).toLocaleString('en')} more ${words}.`]
          : texts
      }),
  }
}

/** `why` ends just before the value that counts instead. */
export function describeLoss(field: 'name' | 'email', lost: string, why: string, kept: string): string {
  return `The ${field} ${quote(lost)} is not stored, since ${why} ${quote(kept)}.`
}
