import { type ReactElement, useState } from 'react'
import type { ClientError, ManualSignIn } from '../../src/client/types.ts'
import { nameChain } from '../../src/message/chain-names.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { LABELS } from '../../src/ui/labels.ts'
import { RefusalLinks } from '../../src/ui/outcomes.tsx'
import { Alert, CopyButton, View, Waiting } from '../../src/ui/parts.tsx'
import { InView } from './actions.tsx'
import { Field, Form, Labelled, Submit } from './form.tsx'
import { config } from './site.tsx'

interface Signer {
  address: string
  chainId: number
}

export function Manual({ onBack }: { onBack(): void }): ReactElement {
  const { signInManually, cancel } = useWalletgate()
  const [signer, setSigner] = useState<Signer>({ address: '', chainId: config.defaultChainId })
  const [attempt, setAttempt] = useState<ManualSignIn>()

  async function ask(read: (name: string) => string): Promise<void> {
    const typed = { address: read('address'), chainId: Number(read('chainId')) }
    setAttempt(await signInManually(typed.address, typed.chainId).catch(rewordAtField))
    setSigner(typed)
  }

  function startOver(): void {
    cancel()
    setAttempt(undefined)
  }

  return (
    <View title="Sign in manually" hint="Sign a message with any tool, and paste the signature here.">
      {attempt ? (
        <SignatureForm attempt={attempt} onStartOver={startOver} />
      ) : (
        <Form onSubmit={ask}>
          <Field
            label="Your address"
            name="address"
            placeholder="0x…"
            className="mono"
            defaultValue={signer.address}
            required
          />
          <Field label="Chain id" name="chainId" type="number" min={1} defaultValue={signer.chainId} required />
          <Submit className="primary">Get the message</Submit>
        </Form>
      )}
      <button type="button" className="link" onClick={onBack}>
        Use a browser wallet
      </button>
    </View>
  )
}

function SignatureForm({ attempt, onStartOver }: { attempt: ManualSignIn; onStartOver(): void }): ReactElement {
  const { error, isAwaitingApproval } = useWalletgate()
  const isEthereum = attempt.message.includes('Ethereum account')
  const isWrong = error?.code === 'INVALID_SIGNATURE'
  const advice = `This is not that account's signature of the text above. Paste all of it${isEthereum ? ': 0x and its hexadecimal digits' : ''}.`
  return (
    <Form onSubmit={(read) => attempt.submit(read('signature'))}>
      <label>
        1. Sign exactly this text
        <textarea className="mono" translate="no" readOnly rows={13} value={attempt.message} ref={focus} />
      </label>
      <div className="row">
        <CopyButton text={attempt.message} label="Copy message" />
        {isEthereum && (
          <CopyButton
            text={`cast wallet sign --interactive '${attempt.message.replaceAll("'", "'\\''")}'`}
            label="Copy for cast"
          />
        )}
      </div>
      <Labelled label="2. Paste the signature" error={isWrong ? advice : undefined}>
        {(aria) => <input {...aria} name="signature" className="mono" autoComplete="off" spellCheck={false} required />}
      </Labelled>
      <div className="row">
        <Submit className="primary">Sign in</Submit>
        <button type="button" onClick={onStartOver}>
          Start over
        </button>
      </div>
      {isAwaitingApproval && <Waiting>{LABELS.awaitingApproval}</Waiting>}
      {error && !isWrong && (
        <InView>
          <div className="stack">
            <Alert>{LABELS.error(error)}</Alert>
            <RefusalLinks links={error.links} />
          </div>
        </InView>
      )}
    </Form>
  )
}

function rewordAtField(error: ClientError): never {
  if (error.chains) {
    const ids = error.chains.map((id) => `${id} (${nameChain(id)})`).join(' or ')
    throw Object.assign(error, { field: 'chainId', message: `This site takes ${ids}.` })
  }
  // The form itself words what is wrong with a field's value.
  if (error.code === 'BAD_REQUEST' && error.field) throw error
  const field = error.code === 'INVALID_ADDRESS' ? 'address' : undefined
  throw Object.assign(error, { field, message: LABELS.error(error) })
}

// The button that had the focus is gone.
function focus(element: HTMLElement | null): void {
  element?.focus()
}
