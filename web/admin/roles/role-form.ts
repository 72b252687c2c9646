// A role as the form holds it. The form edits the rule's own JSON, so what it has no field for stays as it was written.
import type { AccessRule } from '../../../src/access/rules.ts'
import { describeToken, splitToken, type TokenId } from '../../../src/access/token-words.ts'
import { splitList } from '../parts.tsx'
import { readAmount } from './amounts.ts'
import { type ListRule, partsOf, type TokenRule, type Wording } from './rule-shapes.ts'

export type Kind = 'token' | 'coin' | 'list'

export interface Part<Rule = TokenRule | ListRule> {
  /** It stays the same when another part is removed, and is in the name of each of this one's fields. */
  id: number
  rule: Rule
  /** The amount or the list as it was typed. It takes the place of the rule's own. */
  typed?: string | undefined
}

/** A role that the form can show: one level of tokens and lists. */
export interface RoleForm {
  combine: 'any' | 'all'
  parts: Part[]
  /** Each part has its own, so that of the whole is there only where someone has written one. */
  wording: Wording | undefined
}

let lastId = 0

export const toPart = (rule: Part['rule']): Part => ({ id: ++lastId, rule })

/** `key` is the rule's own, such as `min`. */
export const fieldOf = (part: Part | undefined, key: string): string => `${key}-${part?.id ?? 'whole'}`

export const faultAt = (field: string, message: string): Error => Object.assign(new Error(message), { field })

export function newRule(kind: Kind, chain: string | undefined): Part['rule'] {
  if (kind === 'list' || chain === undefined) return { accounts: [] }
  return { token: kind === 'token' ? `${chain}/:` : `${chain}/slip44:${chain.startsWith('solana:') ? 501 : 60}` }
}

/** `standard` is empty until the server has said what is at the address. */
export function joinToken({ chain, standard, address, item }: TokenId): string {
  return `${chain}/${standard}:${address}${item && `/${item}`}`
}

export function isOneNft({ token }: TokenRule): boolean {
  const { standard, item } = splitToken(token)
  return standard === 'erc721' && item !== ''
}

export function toForm(rule: AccessRule): RoleForm | undefined {
  const inner = partsOf(rule)
  const rules = inner ?? [rule]
  if (!rules.every((each) => 'token' in each || 'accounts' in each)) return undefined
  return {
    combine: 'all' in rule ? 'all' : 'any',
    parts: rules.map((each) => toPart('token' in each ? withoutStockLabel(each) : each)),
    wording: inner && (rule.label ?? rule.url) ? { label: rule.label, url: rule.url } : undefined,
  }
}

/** Throws, with the field at fault, where what was typed makes no rule. */
export function fromForm({ combine, parts, wording }: RoleForm): AccessRule {
  const rules = parts.map(fromPart)
  if (rules[0] && rules.length === 1 && !wording?.label && !wording?.url) return rules[0]
  return combine === 'any' ? { any: rules, ...wording } : { all: rules, ...wording }
}

function fromPart(part: Part): AccessRule {
  const { rule, typed } = part
  if ('accounts' in rule) return typed === undefined ? rule : { ...rule, accounts: splitList(typed) }
  if (isOneNft(rule)) return { ...rule, min: undefined }
  if (typed === undefined) return rule
  const read = readAmount(typed)
  if ('problem' in read) throw faultAt(fieldOf(part, 'min'), read.problem)
  return { ...rule, min: read.amount }
}

/** The console of release 0.3 stored its own words as the label. Only the token's name in them is worth keeping. */
function withoutStockLabel(rule: TokenRule): TokenRule {
  const { label, ...rest } = rule
  if (label === undefined || rule.name !== undefined) return rule
  const min = /^at least ([\d.]+) /.exec(label)?.[1] ?? '1'
  const [start = '', end] = describeToken(rule.token, min, '\n').split('\n')
  if (end === undefined) return label === start ? rest : rule
  const name = label.slice(start.length, -end.length)
  if (!name || label !== `${start}${name}${end}`) return rule
  const isShortAddress = /^\w+…\w+$/.test(name)
  return isShortAddress ? rest : { ...rest, name }
}
