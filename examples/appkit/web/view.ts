import type { SIWESession } from '@reown/appkit-siwe'

export const element = (id: string): HTMLElement => document.getElementById(id) as HTMLElement

export function showSession(session: SIWESession | null): void {
  const address = Object.assign(document.createElement('code'), { textContent: session?.address })
  element('status').replaceChildren(...(session ? ['Signed in as ', address] : ['Signed out']))
  element('connect').hidden = session !== null
  element('disconnect').hidden = session === null
}

export function showProblem(text: string): void {
  element('problem').textContent = text
}
