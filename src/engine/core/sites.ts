import { AuthError, quote } from '../../errors.ts'
import type { MessageFields } from '../../message/fields.ts'
import { splitUri } from '../../message/uri.ts'

/** An allowed origin, in the parts that a message names. */
export interface Site {
  origin: string
  scheme: string
  host: string
  /** The host as it may be written: with its default port too. */
  authorities: string[]
}

export function createSites(origins: readonly string[]): Site[] {
  return origins.map((origin) => {
    const { protocol, host, port } = new URL(origin)
    const scheme = protocol.slice(0, -1)
    return { origin, scheme, host, authorities: port ? [host] : [host, `${host}:${scheme === 'https' ? 443 : 80}`] }
  })
}

/** The domain, the scheme, the URI and the request's `Origin` must all point at one allowed origin. */
export function checkSite(allowed: readonly Site[], fields: MessageFields, origin: string | undefined): void {
  const candidates = origin === undefined ? allowed : allowed.filter((site) => site.origin === origin)
  const domain = fields.domain.toLowerCase()
  const byDomain = candidates.filter((site) => site.authorities.includes(domain))
  if (byDomain.length === 0) {
    const expected = candidates.map((site) => site.host).join(' or ')
    throw new AuthError(
      'DOMAIN_MISMATCH',
      `Expected the domain ${expected}, but the message is for ${quote(fields.domain)}.`,
    )
  }
  const scheme = fields.scheme?.toLowerCase()
  const byScheme = byDomain.filter((site) => scheme === undefined || scheme === site.scheme)
  if (byScheme.length === 0) {
    const expected = byDomain[0]?.scheme
    throw new AuthError(
      'SCHEME_MISMATCH',
      `Expected the scheme ${expected}, but the message has ${quote(String(scheme))}.`,
    )
  }
  const uri = splitUri(fields.uri)
  if (!byScheme.some((site) => site.scheme === uri.scheme && site.authorities.includes(uri.authority))) {
    const expected = byScheme[0]?.origin
    throw new AuthError('URI_MISMATCH', `Expected a URI within ${expected}, but the message has ${quote(fields.uri)}.`)
  }
}
