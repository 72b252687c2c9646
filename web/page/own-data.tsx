import type { ReactElement } from 'react'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Failure } from '../shared/actions.tsx'
import { Confirm, Section } from '../shared/parts.tsx'
import { config } from '../shared/site.tsx'
import { useAction } from '../shared/use-action.ts'

export function OwnData({ mayDelete }: { mayDelete: boolean }): ReactElement {
  const { request, refresh } = useWalletgate()
  const { error, run } = useAction()
  return (
    <Section title="Your data" about="Your profile, wallets, sessions and history are stored here.">
      <Failure error={error} />
      <div className="actions">
        <a className="button" href={`${config.pathPrefix}/auth/user/export`} download="account.json">
          Download a copy
        </a>
        {mayDelete && (
          <Confirm
            label="Delete my account"
            warning="This erases your profile, wallets, roles and sessions for good, and signs you out everywhere."
            onConfirm={() => run(() => request('DELETE', '/user').then(refresh))}
          />
        )}
      </div>
    </Section>
  )
}
