// A rule as text, for what the form cannot show. A mistake in it is given its line.
import { findNodeAtLocation, type ParseError, parseTree, visit } from 'jsonc-parser'
import type { Path } from '../../../src/access/mistake.ts'
import type { AccessRule } from '../../../src/access/rules.ts'
import { faultAt } from './role-form.ts'

export const toJson = (rule: AccessRule): string => JSON.stringify(rule, null, 2)

export function fromJson(text: string): AccessRule {
  const errors: ParseError[] = []
  const tree = parseTree(text, errors, { disallowComments: true })
  if (errors[0])
    throw faultOnLine(text, errors[0].offset, 'This is not JSON. Check the commas, quotes and brackets up to here.')
  if (tree?.type !== 'object') throw faultOnLine(text, 0, 'A rule must start with { and end with }.')
  refuseRepeatedKeys(text)
  return JSON.parse(text)
}

export function faultInJson(text: string, path: Path, words: string): Error {
  const tree = parseTree(text)
  return faultOnLine(text, (tree && findNodeAtLocation(tree, path))?.offset ?? 0, words)
}

// JSON lets the last of two equal keys win, which would drop a rule without a word.
function refuseRepeatedKeys(text: string): void {
  const seen = new Set<string>()
  visit(text, {
    onObjectProperty(key, offset, _length, _line, _column, pathOf) {
      const place = JSON.stringify([...pathOf(), key])
      if (seen.has(place)) throw faultOnLine(text, offset, `“${key}” is written twice.`)
      seen.add(place)
    },
  })
}

function faultOnLine(text: string, offset: number, words: string): Error {
  const lines = text.slice(0, offset).split('\n')
  return faultAt('json', `Line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}: ${words}`)
}
