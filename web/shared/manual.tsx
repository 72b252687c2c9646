import { type ReactElement, useState } from 'react'
import type { ManualSignIn } from '../../src/client/types.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { LABELS } from '../../src/ui/labels.ts'
import { LastError } from '../../src/ui/outcomes.tsx'
import { CopyButton, View, Waiting } from '../../src/ui/parts.tsx'
import { Failure } from './actions.tsx'
import { Field, Form } from './form.tsx'
import { config } from './site.tsx'
import { useAction } from './use-action.ts'

export function Manual({ onBack }: { onBack(): void }): ReactElement {
  const { isAwaitingApproval } = useWalletgate()
  return (
    <View title="Sign in manually" hint="Sign a message with any tool, and paste the signature here.">
      <LastError />
      <Steps />
      {isAwaitingApproval && <Waiting>{LABELS.awaitingApproval}</Waiting>}
      <button type="button" className="link" onClick={onBack}>
        Use a browser wallet
      </button>
    </View>
  )
}

function Steps(): ReactElement {
  const { signInManually, cancel } = useWalletgate()
  const [attempt, setAttempt] = useState<ManualSignIn>()
  const { error, run } = useAction()

  if (!attempt) {
    return (
      <Form
        key="ask"
        onSubmit={(read) => run(async () => setAttempt(await signInManually(read('address'), Number(read('chain')))))}
      >
        <Failure error={error} />
        <Field label="Your address" name="address" placeholder="0x…" className="mono" required />
        <Field label="Chain id" name="chain" type="number" min={1} defaultValue={config.defaultChainId} required />
        <button type="submit" className="primary">
          Get the message
        </button>
      </Form>
    )
  }

  function startOver(): void {
    cancel()
    setAttempt(undefined)
  }

  return (
    <Form key="answer" onSubmit={(read) => attempt.submit(read('signature'))}>
      <label>
        1. Sign exactly this text
        <textarea className="mono" readOnly rows={13} value={attempt.message} ref={focus} />
      </label>
      <div className="row">
        <CopyButton text={attempt.message} label="Copy message" />
        {attempt.message.includes('Ethereum account') && (
          <CopyButton
            text={`cast wallet sign --interactive '${attempt.message.replaceAll("'", "'\\''")}'`}
            label="Copy for cast"
          />
        )}
      </div>
      <Field label="2. Paste the signature" name="signature" placeholder="0x…" className="mono" required />
      <div className="row">
        <button type="submit" className="primary">
          Sign in
        </button>
        <button type="button" onClick={startOver}>
          Start over
        </button>
      </div>
    </Form>
  )
}

// The button that had the focus is gone.
function focus(element: HTMLElement | null): void {
  element?.focus()
}
