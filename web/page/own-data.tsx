import type { ReactElement } from 'react'
import type { Identity } from '../../src/identity.ts'
import { showAccount } from '../../src/message/chain-names.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Action } from '../shared/actions.tsx'
import { Section } from '../shared/parts.tsx'
import { GuardedAction } from './guarded-action.tsx'

const FILE_NAME = 'account.json'

export function OwnData({
  identity: { user, session },
  mayDelete,
}: {
  identity: Identity
  mayDelete: boolean
}): ReactElement {
  const { request, deleteUser } = useWalletgate()
  const first = user.accounts[0]?.account ?? ''

  // A plain link would show no progress, and no error but the browser's own.
  async function download(): Promise<string> {
    const json = JSON.stringify(await request('GET', '/user/export'), null, 2)
    const href = URL.createObjectURL(new Blob([json], { type: 'application/json' }))
    Object.assign(document.createElement('a'), { href, download: FILE_NAME }).click()
    return `Your browser is saving ${FILE_NAME}.`
  }

  return (
    <Section title="Your data" about="Your profile, wallets, sessions and history are stored here.">
      <div className="actions">
        <Action onPress={download}>Download a copy</Action>
        {mayDelete && session.account === first && (
          <GuardedAction
            className="danger"
            warning="This erases your profile, wallets, roles and sessions for good, and signs you out everywhere."
            onPress={deleteUser}
          >
            Delete my account
          </GuardedAction>
        )}
      </div>
      {mayDelete && session.account !== first && (
        <p className="muted">
          To delete your account, sign in with your first wallet,{' '}
          <span translate="no">{showAccount(first, { isShort: true })}</span>.
        </p>
      )}
    </Section>
  )
}
