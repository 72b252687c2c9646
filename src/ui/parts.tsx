import { createContext, type ReactElement, type ReactNode, useContext, useEffect, useRef, useState } from 'react'
import { useLabels } from './context.tsx'

const ICONS = {
  alert: 'M12 8v5M12 16.5h.01M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z',
  check: 'M5 12.5l4.5 4.5L19 7.5',
  close: 'M6.5 6.5l11 11M17.5 6.5l-11 11',
  copy: 'M11 9h7a2 2 0 0 1 2 2v7a2 2 0 0 1-2 2h-7a2 2 0 0 1-2-2v-7a2 2 0 0 1 2-2zM5 15a2 2 0 0 1-1-2V6a2 2 0 0 1 2-2h7a2 2 0 0 1 2 1',
  leave: 'M10 4H6a2 2 0 0 0-2 2v12a2 2 0 0 0 2 2h4M15 8l4 4-4 4M19 12H9',
  lock: 'M8 10V8a4 4 0 0 1 8 0v2M7 10h10a2 2 0 0 1 2 2v6a2 2 0 0 1-2 2H7a2 2 0 0 1-2-2v-6a2 2 0 0 1 2-2z',
  next: 'M10 7l5 5-5 5',
  phone: 'M9 3h6a2 2 0 0 1 2 2v14a2 2 0 0 1-2 2H9a2 2 0 0 1-2-2V5a2 2 0 0 1 2-2zM11 17.5h2',
  wallet: 'M4 7.5A2.5 2.5 0 0 1 6.5 5H17v3M4 7.5V17a2 2 0 0 0 2 2h14V8H4.5M16 13.5h.01',
}

export type IconName = keyof typeof ICONS

export const AsideContext = createContext<((isAside: boolean) => void) | undefined>(undefined)

/** Has the dialog, if this is in one, stand aside and leave the page usable. A wallet may draw its prompt there. */
export function useAside(isAside: boolean): void {
  const setAside = useContext(AsideContext)
  useEffect(() => setAside?.(isAside), [setAside, isAside])
}

export function Icon({ name }: { name: IconName }): ReactElement {
  return (
    <svg className="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  )
}

export function Alert({ children, action }: { children: ReactNode; action?: ReactNode }): ReactElement {
  return (
    <div className="alert" role="alert">
      <Icon name="alert" />
      <div>
        <p>{children}</p>
        {action}
      </div>
    </div>
  )
}

/** A heading that takes the focus when its view appears, so that keyboard and screen-reader users are not left behind. */
export function Heading({ children, isName }: { children: ReactNode; isName?: boolean | undefined }): ReactElement {
  const heading = useRef<HTMLHeadingElement>(null)
  useEffect(() => {
    const field = heading.current?.closest('.view')?.querySelector<HTMLElement>('[data-autofocus]')
    ;(field ?? heading.current)?.focus({ preventScroll: true })
  }, [])
  return (
    <h1 ref={heading} tabIndex={-1} translate={isName ? 'no' : undefined}>
      {children}
    </h1>
  )
}

/** One step of a flow. Its heading takes the focus anew when the title changes. */
export function View({
  title,
  isName,
  hint,
  mark,
  children,
}: {
  title: string
  /** The title is a name or an address, which a browser must not translate. */
  isName?: boolean
  hint?: ReactNode
  mark?: ReactNode
  children?: ReactNode
}): ReactElement {
  return (
    <div className="view">
      <div className="intro">
        {mark}
        <Heading key={title} isName={isName}>
          {title}
        </Heading>
        {hint && <p className="muted">{hint}</p>}
      </div>
      {children}
    </div>
  )
}

export function Mark({ icon }: { icon: IconName }): ReactElement {
  return (
    <span className="mark">
      <Icon name={icon} />
    </span>
  )
}

export function Waiting({ children }: { children: string }): ReactElement {
  return (
    <p className="waiting muted" role="status">
      <span className="spinner" />
      <span>{children}</span>
    </p>
  )
}

export function CopyButton({
  text,
  label,
  isIcon = false,
}: {
  text: string
  label: string
  isIcon?: boolean
}): ReactElement {
  const labels = useLabels()
  const [outcome, setOutcome] = useState<'copied' | 'notCopied'>()
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text)
      setOutcome('copied')
    } catch {
      setOutcome('notCopied')
    }
    setTimeout(() => setOutcome(undefined), 2000)
  }
  return (
    <button type="button" className={isIcon ? 'bare' : undefined} title={isIcon ? label : undefined} onClick={copy}>
      <Icon name={outcome === 'copied' ? 'check' : outcome ? 'alert' : 'copy'} />
      <span className={isIcon ? 'hidden' : undefined} aria-live="polite">
        {outcome ? labels[outcome] : label}
      </span>
    </button>
  )
}
