// A mistake in the rules is an error that names its place, never a rule that is quietly passed over.
import { AuthError, quote } from '../errors.ts'

export type Path = (string | number)[]

/** The error carries its `path`, from which a file's reader can find the line. */
export function mistake(path: Path, rule: string): AuthError {
  const steps = path.map((step) =>
    typeof step === 'number' ? `[${step}]` : `.${/^[\w-]+$/.test(step) ? step : quote(step)}`,
  )
  const place = steps.join('').slice(1) || 'the top level'
  return Object.assign(new AuthError('INVALID_CONFIGURATION', `In the access rules, ${place} ${rule}.`), { path })
}

export function show(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object'
  return typeof value === 'string' ? quote(value) : String(value).slice(0, 40)
}
