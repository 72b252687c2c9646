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
  return checkUrlEscapes(url.replace('@/', '@socket/'))
}

/** A `#`, `/` or `?` in a password ends it early, and the rest is then taken for another part of the URL. */
export function checkUrlEscapes(url: string): string | undefined {
  const parts = URL.canParse(url) ? new URL(url) : undefined
  const isWhole = parts && !url.includes('#') && !parts.pathname.includes('@') && !/^\?[^=]*@/.test(parts.search)
  return isWhole ? undefined : 'must be a well-formed URL. In a password, write # as %23, / as %2F and ? as %3F'
}
