import type { SIWESession } from '@reown/appkit-siwe'

const apiOrigin: string = await (await fetch('/api-origin')).json()

export const api = (path: string, init?: RequestInit): Promise<Response> =>
  fetch(apiOrigin + path, { credentials: 'include', ...init })

export async function getSession(): Promise<SIWESession | null> {
  const session = await (await api('/session')).json()
  return session.address ? session : null
}
