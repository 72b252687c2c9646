/**
 * The client's address behind `proxies` trusted proxies. Each appends whom it heard from, so the count goes from the
 * right: what stands further left is the client's own claim.
 */
export function forwardedAddress(forwardedFor: string | null, proxies: number): string | undefined {
  if (!forwardedFor || proxies < 1) return undefined
  const addresses = forwardedFor.split(',')
  return addresses[Math.max(0, addresses.length - proxies)]?.trim().slice(0, 64) || undefined
}
