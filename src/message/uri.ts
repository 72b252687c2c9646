// RFC 3986. The WHATWG `URL` class is no judge of it: it repairs what it is given.
import { type Flaw, findForbidden, shift } from './flaw.ts'

const NOT_URI = /[^\w.~!$&'()*+,;=:/?#[\]@%-]|%(?![\dA-Fa-f]{2})/
const NOT_SEGMENT = /[^\w.~!$&'()*+,;=:@%-]|%(?![\dA-Fa-f]{2})/
const AUTHORITY = /^(?:[^@[\]/?#]*@)?(\[[^\]]*\]|[^:@[\]/?#]*)(?::\d*)?$/
const SCHEME_AND_AUTHORITY = /^([A-Za-z][A-Za-z\d+.-]*):(?:\/\/([^/?#]*))?/
const IP_FUTURE = /^\[v[\da-f]+\.[\w.~!$&'()*+,;=:-]+\]$/i
const URI_CHARACTERS = 'the characters of RFC 3986, and %XX for any other'

export function checkScheme(scheme: string): Flaw | undefined {
  if (!scheme) return [0, 'must not be empty']
  return findForbidden(scheme, /^[^A-Za-z]|[^A-Za-z\d+.-]/, 'a letter, then letters, digits and + . -')
}

export function checkDomain(domain: string): Flaw | undefined {
  return findForbidden(domain, NOT_URI, URI_CHARACTERS) ?? checkAuthority(domain, true)
}

export function checkUri(uri: string): Flaw | undefined {
  const forbidden = findForbidden(uri, NOT_URI, URI_CHARACTERS)
  if (forbidden) return forbidden
  const head = SCHEME_AND_AUTHORITY.exec(uri)
  if (!head) return [0, 'must start with a scheme, such as https:']
  const [{ length }, , authority] = head
  return (
    (authority ? shift(checkAuthority(authority, false), length - authority.length) : undefined) ??
    shift(findForbidden(uri.slice(length), /[[\]]|#(?=[^#]*#)/, 'one #, and [ ] around an IP address'), length)
  )
}

export function checkPathSegment(segment: string): Flaw | undefined {
  return findForbidden(segment, NOT_SEGMENT, "letters, digits, %XX and - . _ ~ ! $ & ' ( ) * + , ; = : @")
}

/** The lower-cased scheme and authority of a valid URI. */
export function splitUri(uri: string): { scheme: string; authority: string } {
  const [, scheme = '', authority = ''] = SCHEME_AND_AUTHORITY.exec(uri) ?? []
  return { scheme: scheme.toLowerCase(), authority: authority.toLowerCase() }
}

function checkAuthority(authority: string, needsHost: boolean): Flaw | undefined {
  const host = AUTHORITY.exec(authority)?.[1]
  if (host === undefined || (needsHost && !host)) return [0, 'must have a host, and at most a user and a numeric port']
  if (host[0] === '[' && !IP_FUTURE.test(host) && !isIpv6(host)) {
    return [authority.indexOf('['), 'must have an IPv6 address between [ and ]']
  }
  return undefined
}

// For bracketed addresses alone, the two URL standards agree.
function isIpv6(host: string): boolean {
  try {
    return Boolean(new URL(`http://${host}`))
  } catch {
    return false
  }
}
