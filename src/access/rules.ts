import type { Networks } from '../chain/networks.ts'
import { isEnsName, parseAccount } from '../verify/families.ts'
import type { Asset } from './asset.ts'
import { readCall } from './ethereum/calls.ts'
import { readEthereumToken } from './ethereum/tokens.ts'
import { mistake, type Path, show } from './mistake.ts'
import { readSolanaToken } from './solana/tokens.ts'
import { describeToken, splitToken } from './token-words.ts'

export type AccessRule = Description &
  (
    | { accounts: readonly string[] }
    /**
     * `token` is a CAIP-19 id. `min` is in whole tokens, and 1 if left out. `decimals` is for an ERC-20 with none.
     * `name` is what a refusal calls the token, in place of its address.
     */
    | { token: string; min?: string | number; decimals?: number; name?: string }
    /** `call` is `eip155:<chain>:0x…`, and `function` is like `isOwner(address)`. `"$address"` in `args` is the user's. */
    | {
        call: string
        function: string
        args: readonly (string | number | boolean)[]
        min?: string | number
        decimals?: number
      }
    | { any: readonly AccessRule[] }
    | { all: readonly AccessRule[] }
  )

/** For the refusal that a person reads. */
interface Description {
  /** What the rule takes, such as `a Club pass`. */
  label?: string
  /** Where to get that. */
  url?: string
}

export interface AccessRules {
  /** A role without which nobody is let in. */
  require?: string
  roles: Record<string, AccessRule>
}

export interface Holding {
  /** Names the question, so that an answer stored under other rules is never taken for this one's. */
  key: string
  /** The same for holdings that differ only in `min`. */
  question: string
  asset: Asset
  min: string
}

export type Condition = Description &
  (
    | { kind: 'accounts'; accounts: ReadonlySet<string> }
    | ({ kind: 'holding' } & Holding)
    | { kind: 'any' | 'all'; parts: Condition[] }
    /** A stored rule that this engine cannot check, as when it lacks an endpoint that another has. */
    | { kind: 'unusable' }
  )

export interface Rules {
  required: string | undefined
  roles: ReadonlyMap<string, Condition>
  holdings: Holding[]
  /** As they were written. */
  given: AccessRules
  /** Whether this engine can check all of them. */
  isComplete: boolean
}

export const NO_RULES: Rules = {
  required: undefined,
  roles: new Map(),
  holdings: [],
  given: { roles: {} },
  isComplete: true,
}

// Names go into URLs and comma-separated headers.
export const ROLE_NAME = /^\w[\w.:-]{0,63}$/
export const ROLE_NAME_RULE = 'must be named with up to 64 letters, digits and _ . : -'

// Each kind of rule, with the keys that go with it.
const KINDS: Record<string, string[]> = {
  accounts: [],
  token: ['min', 'decimals', 'name'],
  call: ['function', 'args', 'min', 'decimals'],
  any: [],
  all: [],
}
const RULE_KEYS = [...new Set([...Object.entries(KINDS).flat(2), 'label', 'url'])]
const MAX_DEPTH = 10

const compiled = new WeakSet<Rules>()

/**
 * Rules that it has read before pass as they are, so that a long file is compiled once. With `onUnusable`, a rule that
 * has a mistake is reported there, and then can never be told to be met or not.
 */
export function readRules(given: unknown, networks: Networks, onUnusable?: (mistake: unknown) => void): Rules {
  if (compiled.has(given as Rules)) return given as Rules
  const holdings = new Map<string, Holding>()
  let isComplete = true

  function readCondition(value: unknown, path: Path): Condition {
    try {
      if (path.length > 2 * MAX_DEPTH) throw mistake(path, 'is nested too deeply')
      const { label, url, ...rule } = readObject(value, path, RULE_KEYS)
      const test = readTest(rule, path)
      return {
        ...test,
        label: readLabel(label, [...path, 'label']) ?? test.label,
        url: readUrl(url, [...path, 'url']),
      }
    } catch (error) {
      if (!onUnusable) throw error
      onUnusable(error)
      isComplete = false
      return { kind: 'unusable' }
    }
  }

  function readTest(rule: Record<string, unknown>, path: Path): Condition {
    const kind = Object.keys(rule).find((key) => Object.hasOwn(KINDS, key))
    if (!kind || Object.keys(rule).some((key) => key !== kind && !KINDS[kind]?.includes(key))) {
      throw mistake(
        path,
        'must have exactly one of accounts, token, call, any and all, with only the keys that go with it',
      )
    }
    const here = [...path, kind]
    if (kind !== 'any' && kind !== 'all') refuseNesting(rule, path)
    if (kind === 'token' || kind === 'call') {
      const holding = readHolding(rule, path, networks)
      holdings.set(holding.key, holding)
      return { kind: 'holding', ...holding, label: readName(rule, holding, path) }
    }
    const items = rule[kind]
    if (!Array.isArray(items)) throw mistake(here, 'must be a list')
    if (kind === 'accounts')
      return { kind, accounts: new Set(items.map((item, index) => readAccount(item, [...here, index]))) }
    // An empty `all` would be true of everyone.
    if (items.length === 0) throw mistake(here, 'must not be empty')
    return { kind: kind as 'any' | 'all', parts: items.map((item, index) => readCondition(item, [...here, index])) }
  }

  const top = readObject(given, [], ['require', 'roles', '$schema'])
  const roles = new Map<string, Condition>()
  for (const [name, rule] of Object.entries(readObject(top.roles, ['roles']))) {
    if (!ROLE_NAME.test(name)) throw mistake(['roles', name], ROLE_NAME_RULE)
    roles.set(name, readCondition(rule, ['roles', name]))
  }
  const required = top.require as string | undefined
  if ('require' in top && !roles.has(required as string))
    throw mistake(['require'], `must name one of the roles, not ${show(required)}`)
  const rules = { required, roles, holdings: [...holdings.values()], given: given as AccessRules, isComplete }
  compiled.add(rules)
  return rules
}

export function listHoldings(condition: Condition): Holding[] {
  if ('parts' in condition) return condition.parts.flatMap(listHoldings)
  return condition.kind === 'holding' ? [condition] : []
}

function readObject(value: unknown, path: Path, keys?: string[]): Record<string, unknown> {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw mistake(path, 'must be an object')
  const unknown = keys && Object.keys(value).find((key) => !keys.includes(key))
  if (unknown !== undefined) throw mistake([...path, unknown], `is not known here; expected ${keys?.join(', ')}`)
  return value as Record<string, unknown>
}

/** Only `accounts` and `args` are lists, and of plain values. */
function refuseNesting(values: object, path: Path): void {
  for (const [key, value] of Array.isArray(values) ? values.entries() : Object.entries(values)) {
    if (typeof value !== 'object' || value === null) continue
    if (key !== 'accounts' && key !== 'args') throw mistake([...path, key], `must not be ${show(value)}`)
    if (Array.isArray(value)) refuseNesting(value, [...path, key])
  }
}

function readLabel(value: unknown, path: Path): string | undefined {
  if (value === undefined || (typeof value === 'string' && /^\P{Cc}{1,100}$/u.test(value))) return value
  throw mistake(path, `must be one line of up to 100 characters, not ${show(value)}`)
}

/** The words for a token that has a name. They are made anew from the rule, so they cannot disagree with its amount. */
function readName({ token, name: given }: Record<string, unknown>, { min }: Holding, path: Path): string | undefined {
  const name = readLabel(given, [...path, 'name'])
  const isCoin = splitToken(String(token)).standard === 'slip44'
  if (name && isCoin) throw mistake([...path, 'name'], 'is not for a native coin: give it a label')
  return name || isCoin ? describeToken(String(token), min, name ?? '') : undefined
}

function readUrl(value: unknown, path: Path): string | undefined {
  if (value === undefined) return undefined
  if (typeof value === 'string' && /^https?:\/\/\S{1,500}$/i.test(value) && URL.canParse(value))
    return new URL(value).href
  throw mistake(path, `must be an http(s) URL, not ${show(value)}`)
}

function readAccount(value: unknown, path: Path): string {
  if (isEnsName(String(value))) throw mistake(path, `is the ENS name ${show(value)}: give its address`)
  try {
    return parseAccount(String(value)).account
  } catch {
    throw mistake(
      path,
      `must be 0x… (with a right checksum), eip155:<chain>:0x… or a Solana address, not ${show(value)}`,
    )
  }
}

function readHolding(rule: Record<string, unknown>, path: Path, networks: Networks): Holding {
  const decimals = 'decimals' in rule ? readDecimals(rule.decimals, [...path, 'decimals']) : undefined
  const readToken = String(rule.token).startsWith('solana:') ? readSolanaToken : readEthereumToken
  const asset =
    'call' in rule ? readCall(rule, decimals, path, networks) : readToken(rule.token, decimals, path, networks)
  const min = readMin('min' in rule ? rule.min : 1, [...path, 'min'], asset)
  const question = `${asset.id}${decimals === undefined ? '' : ` ${decimals}`}`
  return { key: `${min} ${question}`, question, asset, min }
}

function readDecimals(value: unknown, path: Path): number {
  if (Number.isInteger(value) && Number(value) >= 0 && Number(value) <= 255) return Number(value)
  throw mistake(path, `must be a whole number from 0 to 255, not ${show(value)}`)
}

function readMin(value: unknown, path: Path, { isWhole, isUnique }: Asset): string {
  // JSON would already have rounded any other number.
  const min = typeof value === 'string' || Number.isSafeInteger(value) ? String(value) : ''
  if (isUnique && min !== '1') throw mistake(path, `must be 1 for one particular NFT, not ${show(value)}`)
  if ((isWhole ? /^\d{1,78}$/ : /^\d{1,78}(?:\.\d{1,78})?$/).test(min) && /[1-9]/.test(min)) return min
  throw mistake(
    path,
    `must be ${isWhole ? 'a whole number above 0' : 'an amount above 0, in quotes, such as "1000.5"'}, not ${show(value)}`,
  )
}
