import { AuthError, quote } from '../../errors.ts'
import { checkScheme, checkUri } from '../uri.ts'

/** A limit on an ability, in terms that its resource defines. `{}` is no limit. */
export type Restriction = Record<string, unknown>

/** An ERC-5573 details object. */
export interface Recap {
  /** By resource URI, then by `namespace/name`: the ways in which that ability may be used. */
  att: Record<string, Record<string, Restriction[]>>
  /** The ids of parent capabilities. */
  prf?: string[]
}

const PREFIX = 'urn:recap:'
const ABILITY = /^[\w.*+-]+\/[\w.*+-]+$/

export function isRecapUri(uri: string): boolean {
  return uri.slice(0, PREFIX.length).toLowerCase() === PREFIX
}

/** The `urn:recap:` URI of a ReCap, with its keys in the order that the ERC asks for. */
export function encodeRecap(recap: Recap): string {
  checkRecap(recap)
  const json = `{"att":${toSortedJson(recap.att)},"prf":${JSON.stringify(recap.prf ?? [])}}`
  const base64 = btoa(Array.from(new TextEncoder().encode(json), (byte) => String.fromCharCode(byte)).join(''))
  return PREFIX + base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')
}

/** Reads a `urn:recap:` URI, or throws `INVALID_RECAP`. Standard base64 is taken too, since WalletConnect writes it. */
export function decodeRecap(uri: string): Recap {
  if (typeof uri !== 'string' || !isRecapUri(uri)) throw invalidRecap(`must start with ${PREFIX}`)
  let recap: unknown
  let hasDuplicateKeys: boolean
  try {
    const binary = atob(uri.slice(PREFIX.length).replaceAll('-', '+').replaceAll('_', '/'))
    const json = new TextDecoder('utf-8', { fatal: true }).decode(Uint8Array.from(binary, (char) => char.charCodeAt(0)))
    recap = JSON.parse(json)
    hasDuplicateKeys = countKeys(json) !== countKeys(JSON.stringify(recap))
  } catch {
    throw invalidRecap('must be JSON in base64url')
  }
  // Readers differ over which of two equal keys wins.
  if (hasDuplicateKeys) throw invalidRecap('must not repeat a key')
  checkRecap(recap)
  return recap
}

export function checkRecap(recap: unknown): asserts recap is Recap {
  if (!isObject(recap) || !hasEntries(recap.att)) throw invalidRecap('must name at least one resource in att')
  for (const [resource, abilities] of Object.entries(recap.att)) {
    // WalletConnect names a bare namespace, `eip155`.
    if (checkUri(resource) && checkScheme(resource))
      throw invalidRecap(`names a resource that is not a URI: ${quote(resource)}`)
    if (!hasEntries(abilities)) throw invalidRecap(`must name at least one ability for ${quote(resource)}`)
    for (const [ability, restrictions] of Object.entries(abilities)) {
      if (!ABILITY.test(ability)) throw invalidRecap(`names an ability that is not namespace/name: ${quote(ability)}`)
      if (!isListOf(restrictions, isObject)) throw invalidRecap(`must give a list of objects for ${quote(ability)}`)
    }
  }
  // The ERC forbids an empty list, but its own example and every library write one.
  if (recap.prf !== undefined && !isListOf(recap.prf, (id) => typeof id === 'string')) {
    throw invalidRecap('must give a list of ids for prf')
  }
}

export function invalidRecap(rule: string): AuthError {
  return new AuthError('INVALID_RECAP', `The ReCap ${rule}.`)
}

function toSortedJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(toSortedJson).join()}]`
  if (!isObject(value) || 'toJSON' in value) return JSON.stringify(value) ?? 'null'
  const keys = Object.keys(value).filter((key) => value[key] !== undefined)
  return `{${keys.sort().map((key) => `${JSON.stringify(key)}:${toSortedJson(value[key])}`)}}`
}

function countKeys(json: string): number {
  return json.replace(/"(?:[^"\\]|\\.)*"/g, '').split(':').length
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

function hasEntries(value: unknown): value is Record<string, unknown> {
  return isObject(value) && Object.keys(value).length > 0
}

function isListOf(value: unknown, isItem: (item: unknown) => boolean): boolean {
  return Array.isArray(value) && value.every(isItem)
}
