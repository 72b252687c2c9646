// Reads and changes the rules as they are written.
import type { AccessRule, AccessRules } from '../../../src/access/rules.ts'

export type TokenRule = Extract<AccessRule, { token: string }>
export type ListRule = Extract<AccessRule, { accounts: unknown }>
export type Wording = Pick<AccessRule, 'label' | 'url'>

export function partsOf(rule: AccessRule): readonly AccessRule[] | undefined {
  return 'any' in rule ? rule.any : 'all' in rule ? rule.all : undefined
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
