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
import { contain, useOverlay } from './overlay.ts'
import { AsideContext, Icon } from './parts.tsx'
import { DIALOG_STYLES, SHARED_STYLES } from './styles.ts'

interface Props {
  label: string
  /** The button that it takes its theme from, and gives the focus back to. */
  opener?: HTMLElement | undefined
  /** Hangs under the opener, in place of standing in the middle. */
  isMenu?: boolean
  onClose(): void
  children: ReactNode
}

const STYLES = SHARED_STYLES + DIALOG_STYLES
const MENU = { width: 288, height: 240, gap: 8 }

let openCount = 0
export const isModalOpen = (): boolean => openCount > 0

const openListeners = new Set<() => void>()
/** Calls `listener` whenever a dialog opens, until the function that it returns is called. */
export function onModalOpen(listener: () => void): () => void {
  openListeners.add(listener)
  return () => void openListeners.delete(listener)
}

export function Modal(props: Props): ReactNode {
  const { opener, onClose } = props
  const overlay = useOverlay('dialog', opener, onClose)
  const root = overlay?.root
  useLayoutEffect(() => root && addStyles(root), [root])
  useEffect(() => {
    openCount++
    for (const listener of openListeners) listener()
    return () => {
      openCount--
      opener?.focus({ preventScroll: true })
    }
  }, [opener])
  return overlay && createPortal(<Dialog {...props} returns={overlay.returns} />, overlay.root)
}

function addStyles(root: ShadowRoot): void {
  try {
    // Unlike a style element, this passes a host's content security policy.
    const sheet = new CSSStyleSheet()
    sheet.replaceSync(STYLES)
    root.adoptedStyleSheets = [sheet]
  } catch {
    root.appendChild(document.createElement('style')).textContent = STYLES
  }
}

function Dialog({ label, opener, isMenu, returns, onClose, children }: Props & { returns: number }): ReactElement {
  const dialog = useRef<HTMLDialogElement>(null)
  const [isAside, setAside] = useState(false)
  const lastFocused = useRef<HTMLElement>(undefined)
  // A dialog that has left the page and returned is modal no more.
  useLayoutEffect(() => {
    if (dialog.current?.isConnected) show(dialog.current, !isAside, lastFocused.current)
  }, [isAside, returns])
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
      onFocus={({ target }) => {
        lastFocused.current = target
      }}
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

function show(dialog: HTMLDialogElement, isModal: boolean, focused: HTMLElement | undefined): void {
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
