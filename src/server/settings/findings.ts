import { AuthError } from '../../errors.ts'

/** What is wrong with the settings. It is gathered, so that one start names all of it. */
export class Findings {
  readonly faults: AuthError[] = []
  readonly warnings: string[] = []

  /** Keeps a variable's first fault only, since the rest follow from it. */
  add(fault: AuthError): void {
    if (!fault.field || !this.has(fault.field)) this.faults.push(fault)
  }

  has(variable: string): boolean {
    return this.faults.some(({ field }) => field === variable)
  }

  /** What `read` gives, or `undefined` if it refuses. */
  check<Value>(read: () => Value): Value | undefined {
    try {
      return read()
    } catch (error) {
      if (!(error instanceof AuthError)) throw error
      this.add(error)
      return undefined
    }
  }

  throwFaults(): void {
    if (this.faults.length > 0)
      throw new AggregateError(this.faults, this.faults.map(({ message }) => message).join(' '))
  }
}
