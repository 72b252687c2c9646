import {
  type ComponentPropsWithoutRef,
  type FormEvent,
  type ReactElement,
  type ReactNode,
  useId,
  useState,
} from 'react'
import type { ClientError } from '../../src/client/index.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Alert, CopyButton } from '../../src/ui/parts.tsx'
import type { Loaded } from './use-reply.ts'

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

export function LoadFailure({ of: { error, reload } }: { of: Omit<Loaded<unknown>, 'reply'> }): ReactNode {
  const retry = (
    <button type="button" onClick={reload}>
      Try again
    </button>
  )
  return error && <Alert action={retry}>{error.message}</Alert>
}

/** A button for what cannot be undone, which asks first. */
export function Confirm({
  label,
  warning,
  onConfirm,
}: {
  label: string
  warning: string
  onConfirm(): void
}): ReactElement {
  const [isAsking, setAsking] = useState(false)
  function confirm(): void {
    setAsking(false)
    onConfirm()
  }
  return (
    <>
      <button type="button" className="danger" aria-expanded={isAsking} onClick={() => setAsking(!isAsking)}>
        {label}
      </button>
      {isAsking && (
        <div className="panel confirm" role="alert">
          <p>{warning}</p>
          <div className="actions">
            <button type="button" className="danger" onClick={confirm}>
              Yes, {label.charAt(0).toLowerCase() + label.slice(1)}
            </button>
            <button type="button" onClick={() => setAsking(false)}>
              Cancel
            </button>
          </div>
        </div>
      )}
    </>
  )
}

/** A secret that the server gives only once. */
export function NewSecret({ kind, value, onDone }: { kind: string; value: string; onDone(): void }): ReactElement {
  return (
    <div className="panel">
      <Field
        label={`Your new ${kind}. Copy it now: it will not be shown again.`}
        className="mono"
        readOnly
        value={value}
        autoFocus
      />
      <div className="actions">
        <CopyButton text={value} label={`Copy ${kind}`} />
        <button type="button" onClick={onDone}>
          Done
        </button>
      </div>
    </div>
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
