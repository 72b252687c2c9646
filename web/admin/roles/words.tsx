// What a rule takes, in words. They come from the rule itself, and never from its label, which may be out of date.
import { Fragment, type ReactElement, type ReactNode, useEffect, useState } from 'react'
import type { AccessRule } from '../../../src/access/rules.ts'
import { describeToken, nameChain, splitToken } from '../../../src/access/token-words.ts'
import type { ClientError } from '../../../src/client/index.ts'
import type { TokenFacts } from '../../../src/engine/admin/tokens.ts'
import { shortAddress } from '../../../src/message/address.ts'
import { useWalletgate } from '../../../src/ui/context.tsx'
import { countOf } from '../parts.tsx'
import { showAmount } from './amounts.ts'
import { partsOf, type TokenRule } from './rule-shapes.ts'

const WHOLE_ADDRESS = /^(?:0x[\da-f]{40}|[1-9a-z]{32,44})$/i

interface LookUp {
  found?: TokenFacts
  error?: ClientError
  isLoading: boolean
  retry(): void
}

/** What the server finds at a token's address. */
export function useToken(token: string): LookUp {
  const { request } = useWalletgate()
  const { chain, address } = splitToken(token)
  const query = WHOLE_ADDRESS.test(address) && String(new URLSearchParams({ chain, address }))
  const [answer, setAnswer] = useState<{ query: string; found?: TokenFacts; error?: ClientError }>()
  const isLoading = query !== false && answer?.query !== query
  useEffect(() => {
    if (!isLoading) return
    let isWanted = true
    request<TokenFacts>('GET', `/admin/token?${query}`).then(
      (found) => isWanted && setAnswer({ query, found }),
      (error: ClientError) => isWanted && setAnswer({ query, error }),
    )
    return () => {
      isWanted = false
    }
  }, [request, query, isLoading])
  return { ...(answer?.query === query && answer), isLoading, retry: () => setAnswer(undefined) }
}

/** An amount goes with a token's symbol, and an NFT with its collection's name. */
export function nameOf({ kind, name, symbol }: TokenFacts): string | undefined {
  return (kind === 'erc20' || kind === 'token' ? (symbol ?? name) : (name ?? symbol)) ?? undefined
}

export function RuleWords({ rule, isNested = false }: { rule: AccessRule; isNested?: boolean }): ReactNode {
  if ('token' in rule) return <TokenWords rule={rule} />
  if ('accounts' in rule) {
    const { length } = rule.accounts
    return length === 0 && !isNested ? 'a grant from an admin' : `a place on a list of ${countOf(length, 'wallet')}`
  }
  if ('call' in rule) {
    const amount = rule.min === undefined ? 'a yes' : `at least ${showAmount(rule.min)}`
    return `${amount} from ${rule.function} at ${shortAddress(rule.call.replace(/.*:/, ''))} on ${nameChain(rule.call)}`
  }
  const parts = partsOf(rule) ?? []
  const words = [...parts.entries()].map(([place, part]) => (
    <Fragment key={place}>
      {place > 0 && <em>{'any' in rule ? ', or ' : ', and '}</em>}
      <RuleWords rule={part} isNested />
    </Fragment>
  ))
  return isNested && parts.length > 1 ? <>({words})</> : words
}

function TokenWords({ rule }: { rule: TokenRule }): ReactElement {
  const { found } = useToken(rule.token)
  const { address } = splitToken(rule.token)
  const name = (found && nameOf(found)) ?? rule.name
  // Any contract can claim a name, so the address goes with it.
  return (
    <span>
      <bdi>{describeToken(rule.token, showAmount(rule.min ?? 1), name ?? shortAddress(address))}</bdi>
      {name && <span title={address} translate="no">{` (${shortAddress(address)})`}</span>}
    </span>
  )
}
