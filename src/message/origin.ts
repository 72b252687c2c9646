/** Whether a host, with or without a port, can only mean this machine. */
export function isLoopback(host: string): boolean {
  return /^(?:(?:[\w-]+\.)*localhost|127(?:\.\d{1,3}){3}|\[::1\])(?::\d+)?$/i.test(host)
}

/** The origin as a browser would send it, if `text` is an http(s) origin and nothing more than a trailing slash. */
export function parseOrigin(text: string): string | undefined {
  if (!/^https?:\/\/[^/?#@\\\s*,;"'<>{}`]+\/?$/i.test(text)) return undefined
  return URL.canParse(text) ? new URL(text).origin : undefined
}

// A slip in `https` must not pass for an app's scheme, and the others are no page's origin.
const NO_APP_SCHEME = /^(?:[htps]+|wss?|ftp|file|blob|data|javascript|about):/i

/** The origin of an installed app's or an extension's pages, such as `capacitor://localhost`. */
export function parseAppOrigin(text: string): string | undefined {
  const origin = /^([a-z][a-z\d+.-]*:\/\/[\w.-]+(?::\d+)?)\/?$/i.exec(text)?.[1]
  return NO_APP_SCHEME.test(text) ? undefined : origin?.toLowerCase()
}
