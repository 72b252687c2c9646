import type { ReactNode } from 'react'
import type { Membership } from '../../src/discord/member.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Failure } from '../shared/actions.tsx'
import { Confirm, Section } from '../shared/parts.tsx'
import { config } from '../shared/site.tsx'
import { useAction } from '../shared/use-action.ts'
import { useReply } from '../shared/use-reply.ts'

export function Discord({ mayDisconnect }: { mayDisconnect: boolean }): ReactNode {
  const { request } = useWalletgate()
  const { error, run } = useAction()
  const { reply, reload } = useReply<Membership>('/discord')
  if (!reply) return null
  const { account } = reply
  return (
    <Section
      title="Discord"
      about={account ? `Connected to @${account.name}.` : 'Connect your Discord account to get your roles there.'}
    >
      <Failure error={error} />
      <div className="actions">
        <a className="button" href={`${config.pathPrefix}/discord`}>
          {account ? 'See your Discord roles' : 'Get your Discord roles'}
        </a>
        {account && mayDisconnect && (
          <Confirm
            label="Disconnect"
            warning="The Discord roles that you were given will be taken away."
            onConfirm={() => run(() => request('DELETE', '/discord').finally(reload))}
          />
        )}
      </div>
    </Section>
  )
}
