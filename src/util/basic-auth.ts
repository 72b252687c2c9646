/** `fetch` refuses a URL that holds a user name or password, so they go in a header. */
export function moveCredentials(address: string): { url: string; headers: Record<string, string> } {
  const url = new URL(address)
  if (!url.username && !url.password) return { url: url.href, headers: {} }
  const bytes = `${url.username}:${url.password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  )
  url.username = ''
  url.password = ''
  return { url: url.href, headers: { authorization: `Basic ${btoa(bytes)}` } }
}
