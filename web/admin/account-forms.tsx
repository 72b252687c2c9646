// The two things that can be done to an account that need never have signed in.
import { type ReactElement, type ReactNode, useRef, useState } from 'react'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Failure } from '../shared/actions.tsx'
import { Field, Form } from '../shared/form.tsx'
import { Section } from '../shared/parts.tsx'
import { useAction } from '../shared/use-action.ts'
import { splitList } from './parts.tsx'
import { RolePicker } from './role-picker.tsx'

interface Props {
  onChanged(): void
}

const HOW_TO_WRITE = "Paste its address. Copy a Safe's from Safe's app, with the chain in front."

export function AddAccount({ onChanged }: Props): ReactElement {
  const { request } = useWalletgate()
  async function add(read: (name: string) => string): Promise<string> {
    const body = { account: read('account'), roles: splitList(read('roles')) }
    const { warning } = await request<{ warning?: string }>('POST', '/admin/users', body)
    return `Added. ${warning ?? 'It can sign in now.'}`
  }
  return (
    <Section title="Add an account" about={`It can then sign in, even while sign-up is closed. ${HOW_TO_WRITE}`}>
      <AccountForm
        submit={add}
        onChanged={onChanged}
        button={
          <button type="submit" className="primary">
            Add account
          </button>
        }
      >
        <RolePicker label="Roles to grant" name="roles" none="None" isMultiple allowsNew />
      </AccountForm>
    </Section>
  )
}

export function BanAccount({ onChanged }: Props): ReactElement {
  const { request } = useWalletgate()
  // Set by the button that is pressed, just before the form is sent. Enter presses the first.
  const isBan = useRef(true)
  const choose = (bans: boolean) => (): void => {
    isBan.current = bans
  }
  async function ban(read: (name: string) => string): Promise<string> {
    const disabled = isBan.current
    await request('PATCH', `/admin/users/${encodeURIComponent(read('account'))}`, { disabled })
    return disabled ? 'Banned.' : 'The ban is lifted.'
  }
  return (
    <Section
      title="Ban an account"
      about={`This works before its first sign-in too, though only users are listed below. ${HOW_TO_WRITE}`}
    >
      <AccountForm
        submit={ban}
        onChanged={onChanged}
        button={
          <>
            <button type="submit" className="danger" onClick={choose(true)}>
              Ban account
            </button>
            <button type="submit" onClick={choose(false)}>
              Lift its ban
            </button>
          </>
        }
      />
    </Section>
  )
}

interface FormProps extends Props {
  /** Resolves to what happened, in words. */
  submit(read: (name: string) => string): Promise<string>
  button: ReactNode
  children?: ReactNode
}

function AccountForm({ submit, onChanged, button, children }: FormProps): ReactElement {
  const { error, run } = useAction()
  const [outcome, setOutcome] = useState<string>()
  async function send(read: (name: string) => string): Promise<void> {
    setOutcome(undefined)
    setOutcome(await submit(read))
    onChanged()
  }
  return (
    <Form onSubmit={(read) => run(() => send(read))}>
      <Failure error={error} />
      <div className="row">
        <Field label="Account" name="account" className="mono" required />
        {children}
      </div>
      <div className="actions">
        {button}
        <span className="muted" role="status">
          {outcome}
        </span>
      </div>
    </Form>
  )
}
