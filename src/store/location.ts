// Each check gives the rule that a database's address breaks. None repeats the address, which may hold a password.

/** SQLite makes a file of any name, so a mistake here would put every user in a stray one. */
export function checkSqlitePath(path: unknown): string | undefined {
  // An empty path is a temporary database, which would lose every user at exit.
  if (typeof path !== 'string' || path.trim() === '') return 'needs the path of a file'
  if (/(?<!^file):\/\/|^["'`“‘]|\$\{|\p{Cc}/u.test(path)) return 'needs the path of a file, not a URL or quoted text'
  return undefined
}

export function checkPostgresUrl(url: unknown): string | undefined {
  // Given nothing, `pg` would connect to whatever its own defaults name.
  if (typeof url !== 'string' || !/^postgres(?:ql)?:\/\//i.test(url)) return 'needs a postgres:// URL'
  // With no host, as for a socket, it is still a URL to `pg`.
  const whole = url.replace('@/', '@socket/')
  return checkPostgresHost(whole) ?? checkUrlEscapes(whole)
}

/** libpq, and so `psql`, takes forms that `pg` does not. */
function checkPostgresHost(url: string): string | undefined {
  const [, host = '', rest = ''] = /\/\/(?:[^/?#]*@)?([^/?#]*)(.*)/s.exec(url) ?? []
  // What looks like the host is then a piece of the password.
  if (/#|^[^=]*@/.test(rest)) return undefined

  const isUrl = URL.canParse(url)
  const hosts = (isUrl && new URL(url).searchParams.get('host')) || host
  const isSocket = /^(?:\/|%2f)/i.test(hosts)
  if (hosts.includes(',') && !isSocket)
    return 'must name one host, not a list. For failover, use a name or a proxy that follows the primary'
  if (isUrl || rest.includes('@')) return undefined
  if (/^[^[].*:.*:|^::/.test(host)) return 'must have an IPv6 address in brackets, as in [::1]:5432'
  if (/.:[^\]]+$/.test(host)) return 'must have a port that is a number up to 65535'
  return 'must have a host name or an address. For a socket, write postgres://user@/database?host=/run/postgresql'
}

/** A `#`, `/` or `?` in a password ends it early, and the rest is then taken for another part of the URL. */
export function checkUrlEscapes(url: string): string | undefined {
  const parts = URL.canParse(url) ? new URL(url) : undefined
  const isWhole = parts && !url.includes('#') && !parts.pathname.includes('@') && !/^\?[^=]*@/.test(parts.search)
  return isWhole ? undefined : 'must be a well-formed URL. In a password, write # as %23, / as %2F and ? as %3F'
}
