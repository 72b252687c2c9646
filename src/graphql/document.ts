// Parsing and validating a stranger's query, at a bounded cost.
import { maxAliasesRule } from '@escape.tech/graphql-armor-max-aliases'
import { maxDepthRule } from '@escape.tech/graphql-armor-max-depth'
import {
  type ASTVisitor,
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  Kind,
  NoFragmentCyclesRule,
  parse,
  type SelectionSetNode,
  UniqueFragmentNamesRule,
  type ValidationContext,
  validate,
} from 'graphql'
import { LRUCache } from 'lru-cache'

const MAX_TOKENS = 2000
const MAX_DEPTH = 15
const MAX_ALIASES = 15
const MAX_SELECTIONS = 2000
const MAX_REPEATS = 50

const LIMITS = [
  maxExpansionRule,
  maxDepthRule({ n: MAX_DEPTH, flattenFragments: true }),
  maxAliasesRule({ n: MAX_ALIASES, allowList: [] }),
]

/** Gives a valid document or its errors. Apps send the same few queries, so valid ones are remembered. */
export function createDocumentReader(schema: GraphQLSchema): (query: string) => DocumentNode | readonly GraphQLError[] {
  const valid = new LRUCache<string, DocumentNode>({
    maxSize: 100_000,
    sizeCalculation: (_, query) => query.length + 100,
  })
  return (query) => {
    let document = valid.get(query)
    if (document) return document
    try {
      document = parse(query, { maxTokens: MAX_TOKENS })
      // The limits need sound fragments, and the full validation needs the limits.
      for (const rules of [[NoFragmentCyclesRule, UniqueFragmentNamesRule], LIMITS, undefined]) {
        const errors = validate(schema, document, rules, { maxErrors: 10 })
        if (errors.length > 0) return errors
      }
    } catch (error) {
      // Lists nested within the token limit can still overflow the parser's stack.
      if (error instanceof RangeError) return [tooLarge('The query is nested too deeply.')]
      if (!(error instanceof GraphQLError)) throw error
      const isOverLimit = document !== undefined || error.message.includes(`${MAX_TOKENS} tokens`)
      return [isOverLimit ? tooLarge(error.message) : error]
    }
    valid.set(query, document)
    return document
  }
}

function tooLarge(message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { code: 'TOO_LARGE' } })
}

/** Validation takes time exponential in nested fragments and quadratic in repeats of a field, however few the tokens. */
function maxExpansionRule(context: ValidationContext): ASTVisitor {
  const repeats = new Map<string, number>()
  let selections = 0
  const expand = (set: SelectionSetNode | undefined): void => {
    for (const node of set?.selections ?? []) {
      if (++selections > MAX_SELECTIONS)
        throw new GraphQLError(`The query expands to over ${MAX_SELECTIONS} selections.`)
      expand(
        node.kind === Kind.FRAGMENT_SPREAD ? context.getFragment(node.name.value)?.selectionSet : node.selectionSet,
      )
    }
  }
  return {
    OperationDefinition: (node) => expand(node.selectionSet),
    FragmentDefinition: (node) => expand(node.selectionSet),
    Field({ alias, name }) {
      const key = (alias ?? name).value
      const count = (repeats.get(key) ?? 0) + 1
      if (count > MAX_REPEATS) throw new GraphQLError(`The query repeats a field over ${MAX_REPEATS} times.`)
      repeats.set(key, count)
    },
  }
}
