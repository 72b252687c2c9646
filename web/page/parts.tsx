import {
  type ComponentPropsWithoutRef,
  type FormEvent,
  type ReactElement,
  type ReactNode,
  useEffect,
  useId,
  useRef,
  useState,
} from 'react'
import type { ClientError } from '../../src/client/index.ts'
import { useWalletgate } from '../../src/react/index.ts'

const ICONS = {
  copy: 'M9 9h10v10H9zM5 15V5h10',
  check: 'M5 12.5l4.5 4.5L19 7.5',
  wallet: 'M4 7.5A2.5 2.5 0 0 1 6.5 5H17v3M4 7.5V17a2 2 0 0 0 2 2h14V8H4.500M16 13.500h.01',
  alert: 'M12 8v5M12 16.500h.01M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z',
}

export function Icon({ name }: { name: keyof typeof ICONS }): ReactElement {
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

/** A refused action. Its form is still there to try again, unless what it needs is a new sign-in. */
export function Failure({ error }: { error: ClientError | null }): ReactNode {
  const { signOut } = useWalletgate()
  const signInAgain = (
    <button type="button" onClick={signOut}>
      Sign in again
    </button>
  )
  return error && <Alert action={error.code === 'RECENT_SIGN_IN_REQUIRED' && signInAgain}>{error.message}</Alert>
}

/** A heading that takes the focus when its view appears, so that keyboard and screen-reader users are not left behind. */
export function Heading({ children }: { children: ReactNode }): ReactElement {
  const heading = useRef<HTMLHeadingElement>(null)
  useEffect(() => heading.current?.focus({ preventScroll: true }), [])
  return (
    <h1 ref={heading} tabIndex={-1}>
      {children}
    </h1>
  )
}

export function Section({
  title,
  about,
  children,
}: {
  title: string
  about: string
  children: ReactNode
}): ReactElement {
  const id = useId()
  return (
    <section className="card" aria-labelledby={id}>
      <div>
        <h2 id={id}>{title}</h2>
        <p className="muted">{about}</p>
      </div>
      {children}
    </section>
  )
}

export function Field({ label, ...input }: { label: string } & ComponentPropsWithoutRef<'input'>): ReactElement {
  return (
    <label>
      {label}
      <input autoComplete="off" spellCheck={false} {...input} />
    </label>
  )
}

export function Form({
  onSubmit,
  children,
}: {
  onSubmit(read: (name: string) => string): void
  children: ReactNode
}): ReactElement {
  function submit(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault()
    const values = new FormData(event.currentTarget)
    onSubmit((name) => String(values.get(name) ?? '').trim())
  }
  return <form onSubmit={submit}>{children}</form>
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
  const [outcome, setOutcome] = useState<'Copied' | 'Could not copy'>()
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text)
      setOutcome('Copied')
    } catch {
      setOutcome('Could not copy')
    }
    setTimeout(() => setOutcome(undefined), 2000)
  }
  return (
    <button type="button" className={isIcon ? 'bare' : undefined} title={isIcon ? label : undefined} onClick={copy}>
      <Icon name={outcome === 'Copied' ? 'check' : outcome ? 'alert' : 'copy'} />
      <span className={isIcon ? 'hidden' : undefined} aria-live="polite">
        {outcome ?? label}
      </span>
    </button>
  )
}
