import type { AuthError } from '../errors.ts'

/** A refusal of the whole request, in GraphQL's shape. It is apart so that a server need not load GraphQL to name it. */
export function describeGraphqlRefusal({ code, message }: AuthError): unknown {
  return { errors: [{ message, extensions: { code } }] }
}
