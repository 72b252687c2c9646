import { AuthError } from '../../errors.ts'
import type { MessageFields } from '../fields.ts'
import { parseTime, readTime } from '../time.ts'
import type { Restriction } from './codec.ts'
import { readRecap } from './statement.ts'

export interface AbilityQuestion {
  /** Both are compared exactly: `*` is no wildcard. */
  resource: string
  ability: string
  /** Whether your use is within a restriction. Without it, only an unrestricted grant counts. */
  allows?: (restriction: Restriction) => boolean
  time?: Date | string | number
}

/**
 * Whether the result of `verifyMessage` grants an ability now. It is granted to `fields.uri`, so check who is asking.
 *
 * @example
 * if (grantsAbility(verified, { resource: 'https://app.example/photos', ability: 'crud/read' })) showPhotos()
 */
export function grantsAbility(
  verified: { fields: MessageFields; account: string },
  question: AbilityQuestion,
): boolean {
  if (!verified?.account) throw new AuthError('BAD_REQUEST', 'grantsAbility takes the result of verifyMessage.')
  const { resource, ability, allows } = question
  const { expirationTime, notBefore } = verified.fields
  const now = readTime(question.time)
  if (expirationTime !== undefined && !(now < parseTime(expirationTime))) return false
  if (notBefore !== undefined && !(now >= parseTime(notBefore))) return false
  const restrictions = own(own(readRecap(verified.fields)?.att, resource), ability) ?? []
  return restrictions.some((restriction) => Object.keys(restriction).length === 0 || allows?.(restriction) === true)
}

function own<Value>(record: Record<string, Value> | undefined, key: string): Value | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined
}
