import { type ComponentPropsWithoutRef, type FormEvent, type ReactElement, type ReactNode, useId } from 'react'
import type { ClientError } from '../../src/client/index.ts'
import { useWalletgate } from '../../src/react/context.tsx'
import { Alert } from '../../src/react/ui/parts.tsx'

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
