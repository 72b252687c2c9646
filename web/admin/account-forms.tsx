// What can be done to an account that need never have signed in.
import { type ReactElement, useRef, useState } from 'react'
import type { ClientError } from '../../src/client/index.ts'
import type { Ban } from '../../src/engine/admin/bans.ts'
import type { ManagedUser } from '../../src/engine/admin/users.ts'
import { showAccount } from '../../src/message/chain-names.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Action, InView } from '../shared/actions.tsx'
import { Field, Form, Submit } from '../shared/form.tsx'
import { Section } from '../shared/parts.tsx'
import { formatTime } from '../shared/session-row.tsx'
import { PagedList } from './lists.tsx'
import { splitList, useWarning } from './parts.tsx'
import { RolePicker } from './role-picker.tsx'

interface Props {
  onChanged(): void
}

const HOW_TO_WRITE = "Paste its address. Copy a Safe's from Safe's app, with the chain in front."

export function AddAccount({ onChanged }: Props): ReactElement {
  const { request } = useWalletgate()
  const [warning, setWarning] = useWarning()
  async function add(read: (name: string) => string): Promise<string> {
    setWarning(undefined)
    const body = { account: read('account'), roles: splitList(read('roles')) }
    const reply = await request<{ warning?: string }>('POST', '/admin/users', body).catch(blameAccount)
    setWarning(reply.warning)
    onChanged()
    return reply.warning ? 'Added, with a warning.' : 'Added. It can sign in now.'
  }
  return (
    <Section title="Add an account" about={`It can then sign in, even while sign-up is closed. ${HOW_TO_WRITE}`}>
      <Form keepAs="new account" onSubmit={add}>
        <div className="row">
          <Field label="Account" name="account" className="mono" required />
          <RolePicker label="Roles to grant" name="roles" none="None" isMultiple allowsNew />
        </div>
        <div className="actions">
          <Submit className="primary">Add account</Submit>
        </div>
      </Form>
      {warning}
    </Section>
  )
}

export function BanAccount({ onChanged }: Props): ReactElement {
  const { request, user: own } = useWalletgate()
  const lifting = useRef<HTMLDivElement>(null)
  const [asked, setAsked] = useState<string>()

  async function setBan(account: string, disabled: boolean, isSure = false): Promise<string | undefined> {
    const path = `/admin/users/${encodeURIComponent(account)}`
    const known = await request<{ user: ManagedUser }>('GET', path).catch((error: ClientError) =>
      error.code === 'NOT_FOUND' ? undefined : blameAccount(error),
    )
    if (Boolean(known?.user.disabledAt) === disabled)
      return disabled ? 'That account is banned already.' : 'That account has no ban, so nothing was changed.'
    // Only a user has something to lose, and the server refuses an admin's ban on themselves.
    if (disabled && !isSure && known && known.user.id !== own?.id) return void setAsked(account)
    await request('PATCH', path, { disabled }).catch(blameAccount)
    setAsked(undefined)
    onChanged()
    return disabled ? 'The account is banned.' : 'The ban is lifted.'
  }

  async function lift(): Promise<string | undefined> {
    const field = lifting.current?.querySelector('input')
    return field?.reportValidity() ? setBan(field.value.trim(), false) : undefined
  }

  return (
    <Section title="Ban an account" about={`This works before its first sign-in too. ${HOW_TO_WRITE}`}>
      <Form keepAs="ban" onSubmit={(read) => setBan(read('account'), true)}>
        <div ref={lifting}>
          <Field
            label="Account"
            name="account"
            className="mono"
            required
            pattern=".*\S.*"
            onInput={() => setAsked(undefined)}
          />
        </div>
        <div className="actions">
          <Submit className="danger">Ban account</Submit>
          <Action onPress={lift}>Lift its ban</Action>
        </div>
      </Form>
      {asked && (
        <InView>
          <div className="panel" role="alert">
            <p>That account has a user. A ban signs them out everywhere, and stops their API tokens for good.</p>
            <div className="actions">
              <Action className="danger" onPress={() => setBan(asked, true, true)}>
                Yes, ban them
              </Action>
              <button type="button" onClick={() => setAsked(undefined)}>
                Cancel
              </button>
            </div>
          </div>
        </InView>
      )}
    </Section>
  )
}

export function Bans({ version }: { version: number }): ReactElement {
  const { request } = useWalletgate()
  async function lift({ id }: Ban, reload: () => Promise<void>): Promise<string> {
    await request('DELETE', `/admin/bans/${id}`)
    await reload()
    return 'The ban is lifted.'
  }
  return (
    <Section title="Banned accounts with no user" about="They never signed in, or their user was deleted.">
      <PagedList<Ban> path="/bans" pageName="bans" version={version} empty="There are none.">
        {(ban, reload) => (
          <li key={ban.id}>
            <div>
              {ban.account ? (
                <span className="mono" translate="no">
                  {showAccount(ban.account)}
                </span>
              ) : (
                'An address that was erased, or that the audit trail no longer has'
              )}
              <p className="muted">Banned {formatTime(ban.bannedAt)}</p>
            </div>
            <Action
              warning={!ban.account && 'Its address is not known here, so you may not be able to ban it again.'}
              onPress={() => lift(ban, reload)}
            >
              Lift the ban
            </Action>
          </li>
        )}
      </PagedList>
    </Section>
  )
}

/** A refusal that names no field of these forms is about the account. */
function blameAccount(error: ClientError): never {
  if (error.status === 400 || error.code === 'ACCOUNT_TAKEN') error.field ??= 'account'
  throw error
}
