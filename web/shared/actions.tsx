// Whatever is pressed shows progress, and then its result or an error with a way on.
import { type ComponentPropsWithoutRef, type ReactElement, type ReactNode, useEffect, useRef, useState } from 'react'
import type { ClientError } from '../../src/client/index.ts'
import { Alert, Waiting } from '../../src/ui/parts.tsx'
import { SignInAgain } from './sign-in-again.tsx'
import { useAction, type Work } from './use-action.ts'
import type { Loaded } from './use-reply.ts'

type ButtonProps = ComponentPropsWithoutRef<'button'>

interface ActionProps extends Omit<ButtonProps, 'onClick' | 'children'> {
  children: string
  onPress: Work
  /** For what cannot be undone: it says what follows, and the button asks first. */
  warning?: ReactNode
}

/** A button with a state of its own. Put it in a row that wraps, since its question and its error take a line each. */
export function Action({ children: label, onPress, warning, ...button }: ActionProps): ReactElement {
  const { isBusy, error, run } = useAction()
  const [isAsking, setAsking] = useState(false)
  const opener = useRef<HTMLElement>(null)

  function answer(isYes: boolean): void {
    setAsking(false)
    opener.current?.focus()
    if (isYes) void run(onPress)
  }

  return (
    <>
      <BusyButton
        {...button}
        isBusy={isBusy}
        aria-expanded={warning ? isAsking : undefined}
        onClick={({ currentTarget }) => {
          opener.current = currentTarget
          if (!warning) void run(onPress)
          else if (!isBusy) setAsking(!isAsking)
        }}
      >
        {label}
      </BusyButton>
      {isAsking && (
        <InView>
          <div className="panel" role="alert">
            <p>{warning}</p>
            <div className="actions">
              <button type="button" className="danger" onClick={() => answer(true)}>
                {`Yes, ${label.charAt(0).toLowerCase()}${label.slice(1)}`}
              </button>
              <button type="button" onClick={() => answer(false)}>
                Cancel
              </button>
            </div>
          </div>
        </InView>
      )}
      <Failure error={error} onRetry={() => run(onPress)} />
    </>
  )
}

/** It is not disabled while it is busy, since that would take the focus from it. */
export function BusyButton({ isBusy, children, ...button }: ButtonProps & { isBusy: boolean }): ReactElement {
  return (
    <button type="button" {...button} aria-busy={isBusy}>
      {isBusy && <span className="spinner" />}
      <span>{children}</span>
    </button>
  )
}

/** A refused action. `onRetry` is offered where the same request may succeed later. */
export function Failure({ error, onRetry }: { error: ClientError | null; onRetry?: () => void }): ReactNode {
  const [settled, setSettled] = useState<ClientError>()
  if (!error || error === settled) return null
  if (error.code === 'RECENT_SIGN_IN_REQUIRED') {
    const goOn = (): void => (onRetry ? onRetry() : setSettled(error))
    return (
      <InView>
        <SignInAgain onDone={goOn} onCancel={() => setSettled(error)} />
      </InView>
    )
  }
  const mayPass = error.status === undefined || error.status === 429 || error.status >= 500
  const action = mayPass && onRetry && (
    <button type="button" onClick={onRetry}>
      Try again
    </button>
  )
  return (
    <InView>
      <Alert action={action}>{error.message}</Alert>
    </InView>
  )
}

/** Stands for a reply that has not come yet, or says that it could not be had. */
export function LoadState({ of: loaded }: { of: Loaded<unknown> }): ReactNode {
  if (loaded.error) return <LoadFailure of={loaded} />
  return loaded.reply === undefined && <Waiting>Loading…</Waiting>
}

export function LoadFailure({ of: { error, isLoading, reload } }: { of: Omit<Loaded<unknown>, 'reply'> }): ReactNode {
  const retry = (
    <BusyButton isBusy={isLoading} onClick={reload}>
      Try again
    </BusyButton>
  )
  return error && <Alert action={retry}>{error.message}</Alert>
}

/** Scrolls to what it holds when that appears. */
export function InView({ children }: { children: ReactNode }): ReactElement {
  const box = useRef<HTMLDivElement>(null)
  useEffect(() => box.current?.scrollIntoView({ block: 'nearest' }), [])
  return (
    <div className="outcome" ref={box}>
      {children}
    </div>
  )
}
