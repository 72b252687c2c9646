// A dialog in a shadow root: it moves nothing in the host's layout, and no CSS passes either way.
import {
  type CSSProperties,
  type ReactElement,
  type ReactNode,
  type SyntheticEvent,
  useEffect,
  useLayoutEffect,
  useRef,
  useState,
} from 'react'
import { createPortal } from 'react-dom'
import { useLabels, useTheme } from './context.tsx'
import { AsideContext, Icon } from './parts.tsx'
import { STYLES } from './styles.ts'

interface Props {
  label: string
  /** The button that it takes its theme from, and gives the focus back to. */
  opener?: HTMLElement | undefined
  /** Hangs under the opener, in place of standing in the middle. */
  isMenu?: boolean
  onClose(): void
  children: ReactNode
}

const THEME_VARIABLES = ['--walletgate-background', '--walletgate-color', '--walletgate-radius']
const MENU = { width: 288, height: 240, gap: 8 }

// A host's handlers, and its own dialog's lock on scrolling, must not see these.
const OWN_EVENTS = ['click', 'keydown', 'wheel', 'touchmove']
const contain = (event: Event | SyntheticEvent): void => event.stopPropagation()

let openCount = 0
export const isModalOpen = (): boolean => openCount > 0

export function Modal(props: Props): ReactNode {
  const { opener } = props
  const [root, setRoot] = useState<ShadowRoot>()
  useEffect(() => {
    const host = document.createElement('div')
    host.dataset.walletgateDialog = ''
    host.style.display = 'contents'
    for (const name of THEME_VARIABLES)
      host.style.setProperty(name, getComputedStyle(opener ?? document.body).getPropertyValue(name))
    for (const name of OWN_EVENTS) host.addEventListener(name, contain, { passive: true })
    // A host's dialog takes back the focus from anything outside it, and closes at a click there.
    if (opener && isInDialog(opener)) opener.after(host)
    else document.body.append(host)
    setRoot(withStyles(host.attachShadow({ mode: 'open' })))
    openCount++
    return () => {
      openCount--
      host.remove()
      opener?.focus({ preventScroll: true })
    }
  }, [opener])
  return root && createPortal(<Dialog {...props} />, root)
}

function isInDialog(element: Element): boolean {
  const { host } = element.getRootNode() as Partial<ShadowRoot>
  return Boolean(element.closest('dialog, [role$=dialog]') ?? (host && isInDialog(host)))
}

function withStyles(root: ShadowRoot): ShadowRoot {
  try {
    // Unlike a style element, this passes a host's content security policy.
    const sheet = new CSSStyleSheet()
    sheet.replaceSync(STYLES)
    root.adoptedStyleSheets = [sheet]
  } catch {
    root.appendChild(document.createElement('style')).textContent = STYLES
  }
  return root
}

function Dialog({ label, opener, isMenu, onClose, children }: Props): ReactElement {
  const dialog = useRef<HTMLDialogElement>(null)
  const [isAside, setAside] = useState(false)
  useLayoutEffect(() => {
    if (dialog.current) show(dialog.current, !isAside)
  }, [isAside])
  useLayoutEffect(() => {
    // Ahead of a host's dialog, which would close too.
    function onKeyDown(event: KeyboardEvent): void {
      if (event.key !== 'Escape') return
      event.preventDefault()
      event.stopImmediatePropagation()
      onClose()
    }
    addEventListener('keydown', onKeyDown, true)
    return () => removeEventListener('keydown', onKeyDown, true)
  }, [onClose])
  // React also passes events from a portal up to the host's own handlers, such as those of a form around the button.
  const close = (event: SyntheticEvent): void => {
    contain(event)
    const isReopened = event.type === 'close' && dialog.current?.open
    if (event.target === dialog.current && !isReopened) onClose()
  }

  return (
    <dialog
      ref={dialog}
      className={`theme ${useTheme() ?? ''} ${isAside ? 'aside' : ''}`}
      aria-label={label}
      onClose={close}
      onClick={close}
      onKeyDown={contain}
      onSubmit={contain}
    >
      <div className={isMenu ? 'sheet menu' : 'sheet'} style={isMenu && opener ? placeBy(opener) : undefined}>
        <AsideContext.Provider value={setAside}>{children}</AsideContext.Provider>
        <button type="button" className="bare close" aria-label={useLabels().close} onClick={onClose}>
          <Icon name="close" />
        </button>
      </div>
    </dialog>
  )
}

function show(dialog: HTMLDialogElement, isModal: boolean): void {
  const focused = (dialog.getRootNode() as ShadowRoot).activeElement as HTMLElement | null
  // Safari has had these methods since 15.4.
  dialog.close?.()
  if (isModal && dialog.showModal) dialog.showModal()
  else dialog.setAttribute('open', '')
  focused?.focus({ preventScroll: true })
}

function placeBy(opener: HTMLElement): CSSProperties {
  const { right, top, bottom } = opener.getBoundingClientRect()
  const y = bottom + MENU.height < innerHeight ? bottom + MENU.gap : Math.max(MENU.gap, top - MENU.height)
  return { '--left': `${Math.max(MENU.gap, right - MENU.width)}px`, '--top': `${y}px` } as CSSProperties
}
