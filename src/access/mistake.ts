// A mistake in the rules is an error that names its place, never a rule that is quietly passed over.
import { AuthError, quote } from '../errors.ts'

export type Path = (string | number)[]

/** The error carries its `path`, from which a file's reader can find the line. */
export function mistake(path: Path, rule: string): AuthError {
  const message = `In the access rules, ${placeOf(path) || 'the top level'} ${rule}.`
  return Object.assign(new AuthError('INVALID_CONFIGURATION', message), { path })
}

/** Such as `roles.member.any[1]`. */
export function placeOf(path: Path): string {
  const steps = path.map((step) =>
    typeof step === 'number' ? `[${step}]` : `.${/^[\w-]+$/.test(step) ? step : quote(step)}`,
  )
  return steps.join('').slice(1)
}

export function show(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object'
  return typeof value === 'string' ? quote(value) : String(value).slice(0, 40)
}
