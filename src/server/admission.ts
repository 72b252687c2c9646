// Who can get in, in plain words, for the log and for `doctor`.
import { describeLack } from '../access/evaluate.ts'
import type { Engine } from '../engine/core/engine.ts'

export function describeAdmission({ config, rules }: Engine): string {
  const who = config.signupEnabled ? 'Any wallet' : 'Only a registered user or an admin'
  const condition = rules?.required === undefined ? undefined : rules.roles.get(rules.required)
  if (!condition)
    return `${who} can sign in: sign-up is ${config.signupEnabled ? 'open' : 'closed'}, and no role is required.`
  const takes = describeLack(condition, { accounts: [], holds: () => false })
  return `${who} can sign in if it has the role "${rules?.required}", which takes ${takes}.`
}

export function findAdmissionWarnings({ config, rules }: Engine): string[] {
  if (config.signupEnabled || rules?.required === undefined) return []
  return [
    `The role "${rules.required}" is required, but sign-up is closed, so those who have it are refused unless they are ` +
      'registered. Set AUTH_SIGNUP_ENABLED=true to let the role alone decide.',
  ]
}
