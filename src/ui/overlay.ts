// A shadow root to draw over the host's page in: it moves nothing in the layout, and no CSS passes either way.
import { useEffect, useRef, useState } from 'react'

interface Overlay {
  root: ShadowRoot
  /** Goes up when a page that rewrites itself has dropped it, and it has been put back. */
  returns: number
}

const THEME_VARIABLES = ['--walletgate-background', '--walletgate-color', '--walletgate-radius']

// A host's handlers, and its own dialog's lock on scrolling, must not see these.
const OWN_EVENTS = ['click', 'keydown', 'wheel', 'touchmove']
export const contain = (event: { stopPropagation(): void }): void => event.stopPropagation()

/** It takes its theme from `opener`. `onLost` is called if the page drops them both. */
export function useOverlay(name: string, opener: HTMLElement | undefined, onLost: () => void): Overlay | undefined {
  const [overlay, setOverlay] = useState<Overlay>()
  const latestOnLost = useRef(onLost)
  useEffect(() => {
    latestOnLost.current = onLost
  })
  useEffect(() => {
    const host = createHost(`walletgate-${name}`, opener ?? document.body)
    const root = host.attachShadow({ mode: 'open' })
    let returns = 0
    let timer: ReturnType<typeof setTimeout> | undefined
    function place(): void {
      // A host's dialog takes back the focus from anything outside it, and closes at a click there.
      if (opener && isInDialog(opener)) opener.after(host)
      else document.body.append(host)
      setOverlay({ root, returns: returns++ })
    }
    // Turbo and htmx remove whatever their server did not send. The timer lets them finish.
    const observer = new MutationObserver(() => {
      if (host.isConnected) return
      clearTimeout(timer)
      timer = setTimeout(() => (opener?.isConnected === false ? latestOnLost.current() : place()))
    })
    place()
    observer.observe(document, { childList: true, subtree: true })
    return () => {
      observer.disconnect()
      clearTimeout(timer)
      host.remove()
    }
  }, [name, opener])
  return overlay
}

function createHost(name: string, themed: HTMLElement): HTMLElement {
  const host = document.createElement('div')
  // A morph would reuse an element that has no id for the page's own content, which the shadow root would hide.
  host.id = name
  host.setAttribute(`data-${name}`, '')
  host.style.display = 'contents'
  const theme = getComputedStyle(themed)
  for (const variable of THEME_VARIABLES) host.style.setProperty(variable, theme.getPropertyValue(variable))
  for (const event of OWN_EVENTS) host.addEventListener(event, contain, { passive: true })
  return host
}

function isInDialog(element: Element): boolean {
  const { host } = element.getRootNode() as Partial<ShadowRoot>
  return Boolean(element.closest('dialog, [role$=dialog]') ?? (host && isInDialog(host)))
}
