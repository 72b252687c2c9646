import {
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from 'jsonc-parser'
import { mistake, type Path } from '../../access/mistake.ts'
import { type Rules, readRules } from '../../access/rules.ts'
import type { Rpc } from '../../chain/chains.ts'
import { createNetworks } from '../../chain/networks.ts'
import { misconfigured } from '../../engine/core/config.ts'
import { AuthError, printable } from '../../errors.ts'
import { readTextFile } from '../text-file.ts'

/** Reads and checks the roles file. Comments and trailing commas are allowed, and a mistake is given its line. */
export function readRulesFile(file: string, rpc: Rpc, namedBy = 'ACCESS_RULES'): Rules {
  let text: string
  try {
    text = readTextFile(file)
  } catch (error) {
    throw misconfigured(namedBy, `must be the path of a roles file. ${(error as Error).message.slice(0, -1)}`)
  }
  const at = (offset: number, problem: string): AuthError => {
    const lines = text.slice(0, offset).split(/\r\n?|\n/)
    const place = `${printable(file)}, line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}`
    return new AuthError('INVALID_CONFIGURATION', `${namedBy}: ${place}: ${problem}`)
  }

  const errors: ParseError[] = []
  const tree = parseTree(text, errors, { allowTrailingComma: true }) as Node
  const [first] = errors
  if (first)
    throw at(
      first.offset,
      `This is not JSON (${printParseErrorCode(first.error)
        .replace(/\B[A-Z]/g, ' $&')
        .toLowerCase()}).`,
    )
  try {
    refuseRepeatedKeys(tree, [])
    return readRules(getNodeValue(tree), createNetworks(rpc))
  } catch (error) {
    const { path, message } = error as AuthError & { path?: Path }
    throw path ? at((findNodeAtLocation(tree, path) ?? tree).offset, message) : error
  }
}

// JSON lets the last of two equal keys win, which would drop a rule without a word.
function refuseRepeatedKeys({ type, children = [] }: Node, path: Path): void {
  const seen = new Set<string>()
  for (const [index, child] of children.entries()) {
    const [key, value] = type === 'object' ? [child.children?.[0]?.value, child.children?.[1]] : [index, child]
    if (type === 'object' && seen.size === seen.add(key).size) throw mistake([...path, key], 'is written twice')
    if (value?.children) refuseRepeatedKeys(value, [...path, key])
  }
}
