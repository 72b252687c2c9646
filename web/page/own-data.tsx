import type { ReactElement } from 'react'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Action } from '../shared/actions.tsx'
import { Section } from '../shared/parts.tsx'

const FILE_NAME = 'account.json'

export function OwnData({ mayDelete }: { mayDelete: boolean }): ReactElement {
  const { request, refresh } = useWalletgate()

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
        {mayDelete && (
          <Action
            className="danger"
            warning="This erases your profile, wallets, roles and sessions for good, and signs you out everywhere."
            onPress={() => request('DELETE', '/user').then(refresh)}
          >
            Delete my account
          </Action>
        )}
      </div>
    </Section>
  )
}
