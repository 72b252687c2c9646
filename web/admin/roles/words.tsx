// What a rule takes, in words. They come from the rule itself, and never from its label, which may be out of date.
import { Fragment, type ReactElement, type ReactNode, useEffect, useState } from 'react'
import type { AccessRule } from '../../../src/access/rules.ts'
import type { ClientError } from '../../../src/client/index.ts'
import type { TokenFacts } from '../../../src/engine/admin/tokens.ts'
import { shortAddress } from '../../../src/message/address.ts'
import { CHAINS } from '../../../src/message/chain-names.ts'
import { useWalletgate } from '../../../src/ui/context.tsx'
import { countOf } from '../parts.tsx'
import { partsOf, splitToken, type TokenRule } from './rule-shapes.ts'

const WHOLE_ADDRESS = /^(?:0x[\da-f]{40}|[1-9a-z]{32,44})$/i

export function nameChain(chain: string): string {
  const id = Number(chain.split(':')[1])
  return chain.startsWith('solana') ? 'Solana' : (CHAINS.find((each) => each.id === id)?.name ?? `chain ${id}`)
}

/** What the server finds at a token's address. Both are `undefined` until it has answered. */
export function useToken(token: string): { found?: TokenFacts; error?: ClientError } {
  const { request } = useWalletgate()
  const { chain, address } = splitToken(token)
  const query = WHOLE_ADDRESS.test(address) && String(new URLSearchParams({ chain, address }))
  const [answer, setAnswer] = useState<{ query: string; found?: TokenFacts; error?: ClientError }>()
  useEffect(() => {
    if (!query) return
    let isWanted = true
    request<TokenFacts>('GET', `/admin/token?${query}`).then(
      (found) => isWanted && setAnswer({ query, found }),
      (error: ClientError) => isWanted && setAnswer({ query, error }),
    )
    return () => {
      isWanted = false
    }
  }, [request, query])
  return answer?.query === query ? answer : {}
}

export function describeToken({ token, min = 1 }: TokenRule, found: TokenFacts | undefined): string {
  const { chain, standard, address, item } = splitToken(token)
  const name = found?.name ?? found?.symbol ?? shortAddress(address)
  if (standard === 'slip44')
    return `at least ${min} ${chain.startsWith('solana:') ? 'SOL' : `of the native coin on ${nameChain(chain)}`}`
  const place = `on ${nameChain(chain)}`
  if (standard === 'erc1155') return `at least ${min} of item ${item} from ${name} ${place}`
  if (standard === 'erc20' || standard === 'token') return `at least ${min} ${found?.symbol ?? name} ${place}`
  if (item) return `NFT number ${item} from ${name} ${place}`
  return `${String(min) === '1' ? 'an NFT' : `at least ${min} NFTs`} from ${name} ${place}`
}

export function RuleWords({ rule, isNested = false }: { rule: AccessRule; isNested?: boolean }): ReactNode {
  if ('token' in rule) return <TokenWords rule={rule} />
  if ('accounts' in rule) {
    const { length } = rule.accounts
    return length === 0 && !isNested ? 'a grant from an admin' : `a place on a list of ${countOf(length, 'wallet')}`
  }
  if ('call' in rule) {
    const amount = rule.min === undefined ? 'a yes' : `at least ${rule.min}`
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
  // Any contract can claim a name, so the address goes with it.
  return (
    <>
      <bdi>{describeToken(rule, found)}</bdi>
      {(found?.name ?? found?.symbol) && <span title={address}> ({shortAddress(address)})</span>}
    </>
  )
}
