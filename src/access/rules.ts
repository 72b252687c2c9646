// Reads the access rules. A mistake is an error that names its place, never a rule that is quietly passed over.
import type { Chains } from '../chain/chains.ts'
import { AuthError, quote } from '../errors.ts'
import { parseAccount } from '../message/account.ts'
import { checkAddress, checksumAddress } from '../message/address.ts'

export type AccessRule = Description &
  (
    | { accounts: readonly string[] }
    /** `token` is a CAIP-19 id. `min` is in whole tokens, and 1 if left out. `decimals` is for an ERC-20 with none. */
    | { token: string; min?: string | number; decimals?: number }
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

export interface Token {
  id: string
  chainId: number
  standard: 'native' | 'erc20' | 'erc721' | 'erc1155'
  address: string
  tokenId: bigint
  /** As the rule gives them. */
  decimals: number | undefined
}

export interface Holding {
  /** Names the question, so that an answer stored under other rules is never taken for this one's. */
  key: string
  token: Token
  min: string
}

export type Condition = Description &
  (
    | { kind: 'accounts'; accounts: ReadonlySet<string> }
    | ({ kind: 'holding' } & Holding)
    | { kind: 'any' | 'all'; parts: Condition[] }
  )

export interface Rules {
  required: string | undefined
  roles: ReadonlyMap<string, Condition>
  holdings: Holding[]
}

export type Path = (string | number)[]

// Names go into URLs and comma-separated headers.
export const ROLE_NAME = /^\w[\w.:-]{0,63}$/
export const ROLE_NAME_RULE = 'must be named with up to 64 letters, digits and _ . : -'

const TOKEN = /^eip155:([1-9]\d{0,14})\/(?:slip44:60|(erc20|erc721):(\w+)|(erc1155):(\w+)\/(\d{1,78}))$/
const TOKEN_FORMS = 'eip155:<chain>/ and then erc20:0x…, erc721:0x…, erc1155:0x…/<id> or slip44:60'
const AMOUNT_KEYS = ['min', 'decimals']
const RULE_KEYS = ['accounts', 'token', 'any', 'all', ...AMOUNT_KEYS, 'label', 'url']
const MAX_DEPTH = 10

const compiled = new WeakSet<Rules>()

/** Rules that it has read before pass as they are, so that a long file is compiled once. */
export function readRules(given: unknown, chains: Chains): Rules {
  if (compiled.has(given as Rules)) return given as Rules
  const holdings = new Map<string, Holding>()

  function readCondition(value: unknown, path: Path): Condition {
    if (path.length > 2 * MAX_DEPTH) throw mistake(path, 'is nested too deeply')
    const { label, url, ...rule } = readObject(value, path, RULE_KEYS)
    return { ...readTest(rule, path), label: readLabel(label, [...path, 'label']), url: readUrl(url, [...path, 'url']) }
  }

  function readTest(rule: Record<string, unknown>, path: Path): Condition {
    const [kind, other] = Object.keys(rule).filter((key) => !AMOUNT_KEYS.includes(key) || !('token' in rule))
    if (other || !kind || AMOUNT_KEYS.includes(kind))
      throw mistake(path, 'must have exactly one of accounts, token, any and all')
    const here = [...path, kind]
    if (kind === 'token') {
      const token = readToken(rule.token, here, chains)
      if ('decimals' in rule) token.decimals = readDecimals(rule.decimals, [...path, 'decimals'], token)
      const min = readMin('min' in rule ? rule.min : 1, [...path, 'min'], token)
      const holding = { key: `${min} ${token.id}${'decimals' in rule ? ` ${token.decimals}` : ''}`, token, min }
      holdings.set(holding.key, holding)
      return { kind: 'holding', ...holding }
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
  const rules = { required, roles, holdings: [...holdings.values()] }
  compiled.add(rules)
  return rules
}

/** The error carries its `path`, from which a file's reader can find the line. */
export function mistake(path: Path, rule: string): AuthError {
  const steps = path.map((step) =>
    typeof step === 'number' ? `[${step}]` : `.${/^[\w-]+$/.test(step) ? step : quote(step)}`,
  )
  const place = steps.join('').slice(1) || 'the top level'
  return Object.assign(new AuthError('INVALID_CONFIGURATION', `In the access rules, ${place} ${rule}.`), { path })
}

function readObject(value: unknown, path: Path, keys?: string[]): Record<string, unknown> {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw mistake(path, 'must be an object')
  const unknown = keys && Object.keys(value).find((key) => !keys.includes(key))
  if (unknown !== undefined) throw mistake([...path, unknown], `is not known here; expected ${keys?.join(', ')}`)
  return value as Record<string, unknown>
}

function readLabel(value: unknown, path: Path): string | undefined {
  if (value === undefined || (typeof value === 'string' && /^\P{Cc}{1,100}$/u.test(value))) return value
  throw mistake(path, `must be one line of up to 100 characters, not ${show(value)}`)
}

function readUrl(value: unknown, path: Path): string | undefined {
  if (value === undefined) return undefined
  if (typeof value === 'string' && /^https?:\/\/\S{1,500}$/i.test(value) && URL.canParse(value))
    return new URL(value).href
  throw mistake(path, `must be an http(s) URL, not ${show(value)}`)
}

function readAccount(value: unknown, path: Path): string {
  try {
    return parseAccount(String(value)).account
  } catch {
    throw mistake(path, `must be 0x… (with a right checksum) or eip155:<chain>:0x…, not ${show(value)}`)
  }
}

function readToken(value: unknown, path: Path, chains: Chains): Token {
  const parts = TOKEN.exec(String(value))
  const tokenId = BigInt(parts?.[6] ?? 0)
  if (!parts || tokenId >= 2n ** 256n) throw mistake(path, `must be ${TOKEN_FORMS}, not ${show(value)}`)
  const written = parts[3] ?? parts[5]
  const flaw = written && checkAddress(written)
  if (flaw) throw mistake(path, `has an address that ${flaw[1]}`)
  const chainId = Number(parts[1])
  if (!chains.has(chainId)) throw mistake(path, `is on chain ${chainId}, which has no endpoint: set RPC_URL_${chainId}`)
  const standard = (parts[2] ?? parts[4] ?? 'native') as Token['standard']
  return {
    id: parts[0].toLowerCase(),
    chainId,
    standard,
    address: written ? checksumAddress(written) : '',
    tokenId,
    decimals: undefined,
  }
}

function readDecimals(value: unknown, path: Path, { standard }: Token): number {
  if (standard !== 'erc20') throw mistake(path, 'is only for an erc20 token')
  if (Number.isInteger(value) && Number(value) >= 0 && Number(value) <= 255) return Number(value)
  throw mistake(path, `must be a whole number from 0 to 255, not ${show(value)}`)
}

function readMin(value: unknown, path: Path, { standard }: Token): string {
  // JSON would already have rounded any other number.
  const min = typeof value === 'string' || Number.isSafeInteger(value) ? String(value) : ''
  const isWhole = standard === 'erc721' || standard === 'erc1155'
  if ((isWhole ? /^\d{1,78}$/ : /^\d{1,78}(?:\.\d{1,78})?$/).test(min) && /[1-9]/.test(min)) return min
  throw mistake(
    path,
    `must be ${isWhole ? 'a whole number above 0' : 'an amount above 0, in quotes, such as "1000.5"'}, not ${show(value)}`,
  )
}

function show(value: unknown): string {
  return typeof value === 'string' ? quote(value) : String(value).slice(0, 40)
}
