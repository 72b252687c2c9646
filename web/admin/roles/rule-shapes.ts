// The rules as the form sees them. It edits their own JSON, so what it has no field for stays as it was written.
import type { AccessRule, AccessRules } from '../../../src/access/rules.ts'

export type TokenRule = Extract<AccessRule, { token: string }>
export type ListRule = Extract<AccessRule, { accounts: unknown }>
export type Wording = Pick<AccessRule, 'label' | 'url'>

/** The pieces of a token's id. `standard` is empty until the server has said what is at the address. */
export interface TokenId {
  chain: string
  standard: string
  address: string
  item: string
}

/** A role that the form can show: one level of tokens and lists. */
export interface RoleForm {
  combine: 'any' | 'all'
  parts: (TokenRule | ListRule)[]
  wording: Wording
}

export function splitToken(token: string): TokenId {
  const [, chain = '', standard = '', address = '', item = ''] = /^([^/]*)\/(\w*):([^/]*)\/?(.*)$/.exec(token) ?? []
  return { chain, standard, address, item }
}

export function joinToken({ chain, standard, address, item }: TokenId): string {
  return `${chain}/${standard}:${address}${item && `/${item}`}`
}

export function partsOf(rule: AccessRule): readonly AccessRule[] | undefined {
  return 'any' in rule ? rule.any : 'all' in rule ? rule.all : undefined
}

export function toForm(rule: AccessRule): RoleForm | undefined {
  const inner = partsOf(rule)
  const parts = inner ?? [rule]
  if (!parts.every((part) => 'token' in part || 'accounts' in part)) return undefined
  const wording = inner ? { label: rule.label, url: rule.url } : {}
  return { combine: 'all' in rule ? 'all' : 'any', parts: [...parts], wording }
}

export function fromForm({ combine, parts, wording }: RoleForm): AccessRule {
  if (parts[0] && parts.length === 1 && !wording.label && !wording.url) return parts[0]
  return combine === 'any' ? { any: parts, ...wording } : { all: parts, ...wording }
}

/** Without `rule`, the role is removed. */
export function withRole(rules: AccessRules, name: string, rule?: AccessRule): AccessRules {
  const roles = new Map(Object.entries(rules.roles))
  if (rule) roles.set(name, rule)
  else roles.delete(name)
  return { ...rules, roles: Object.fromEntries(roles) }
}

export function ruleOf({ roles }: AccessRules, name: string): AccessRule | undefined {
  return Object.hasOwn(roles, name) ? roles[name] : undefined
}

export function changedRoles(before: AccessRules, after: AccessRules): string[] {
  const names = new Set([...Object.keys(after.roles), ...Object.keys(before.roles)])
  return [...names].filter((name) => JSON.stringify(ruleOf(before, name)) !== JSON.stringify(ruleOf(after, name)))
}

/** Makes the changes from `base` to `mine` again, on the rules that someone else has saved since. */
export function redoChanges(base: AccessRules, mine: AccessRules, theirs: AccessRules): AccessRules {
  const merged = changedRoles(base, mine).reduce((rules, name) => withRole(rules, name, ruleOf(mine, name)), theirs)
  return mine.require === base.require ? merged : { ...merged, require: mine.require }
}

export function parseRule(text: string): AccessRule {
  const rule = JSON.parse(text)
  const countStrings = (json: string): number | undefined => json.match(/"(?:[^"\\]|\\.)*"/g)?.length
  // JSON lets the last of two equal keys win, which would drop a rule without a word.
  if (countStrings(text) !== countStrings(JSON.stringify(rule))) throw new Error('A key is written twice.')
  if (typeof rule !== 'object' || rule === null) throw new Error('A rule must be a JSON object.')
  return rule
}
