// A dialog in a shadow root at the end of the body: it moves nothing in the host's layout, and no CSS passes either way.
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
import { Icon } from './parts.tsx'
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

export function Modal(props: Props): ReactNode {
  const { opener } = props
  const [root, setRoot] = useState<ShadowRoot>()
  useEffect(() => {
    const host = document.createElement('div')
    host.dataset.walletgateDialog = ''
    host.style.display = 'contents'
    for (const name of THEME_VARIABLES)
      host.style.setProperty(name, getComputedStyle(opener ?? document.body).getPropertyValue(name))
    setRoot(withStyles(document.body.appendChild(host).attachShadow({ mode: 'open' })))
    return () => {
      host.remove()
      opener?.focus({ preventScroll: true })
    }
  }, [opener])
  return root && createPortal(<Dialog {...props} />, root)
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
  useLayoutEffect(() => {
    const element = dialog.current
    // Safari has had `showModal` since 15.4.
    if (element?.showModal && !element.open) element.showModal()
    else element?.setAttribute('open', '')
  }, [])
  // React passes events from a portal up to the host's own handlers, such as those of a form around the button.
  const contain = (event: SyntheticEvent): void => event.stopPropagation()
  const close = (event: SyntheticEvent): void => {
    contain(event)
    if (event.target === dialog.current) onClose()
  }

  return (
    <dialog
      ref={dialog}
      className={`theme ${useTheme() ?? ''}`}
      aria-label={label}
      onClose={close}
      onClick={close}
      onKeyDown={contain}
      onSubmit={contain}
    >
      <div className={isMenu ? 'sheet menu' : 'sheet'} style={isMenu && opener ? placeBy(opener) : undefined}>
        {children}
        <button type="button" className="bare close" aria-label={useLabels().close} onClick={onClose}>
          <Icon name="close" />
        </button>
      </div>
    </dialog>
  )
}

function placeBy(opener: HTMLElement): CSSProperties {
  const { right, top, bottom } = opener.getBoundingClientRect()
  const y = bottom + MENU.height < innerHeight ? bottom + MENU.gap : Math.max(MENU.gap, top - MENU.height)
  return { '--left': `${Math.max(MENU.gap, right - MENU.width)}px`, '--top': `${y}px` } as CSSProperties
}
