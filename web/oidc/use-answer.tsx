import { type ReactElement, useState } from 'react'
import type { ClientError } from '../../src/client/index.ts'
import { View, Waiting } from '../../src/ui/parts.tsx'
import { BusyButton, Failure } from '../shared/actions.tsx'
import { fetchJson } from '../shared/fetch-json.ts'
import { useAction } from '../shared/use-action.ts'
import { Ended } from './failed.tsx'

interface Answering {
  /** What stands in for the question once it is over. */
  outcome: ReactElement | undefined
  failure: ReactElement
  /** With no `userId`, it declines. */
  button(label: string, answer: { userId?: string; className?: string }): ReactElement
}

/** A question takes one answer, so its buttons share a state: while one is under way, the others are off. */
export function useAnswer(app: string): Answering {
  const { isBusy, error, run } = useAction()
  const [pressed, setPressed] = useState<string>()
  const [isLeaving, setLeaving] = useState(false)

  // By script, since the page's policy allows no form to be sent.
  async function send(label: string, userId: string | undefined): Promise<void> {
    setPressed(label)
    const init = { method: 'POST', body: JSON.stringify({ userId }) }
    const next = await fetchJson<{ location: string }>(location.pathname, init).catch((refusal: ClientError) => {
      // Who is signed in has changed, or what they may do. The server shows the step that is now due.
      if (refusal.code === 'ACCESS_DENIED') return { location: location.pathname }
      throw refusal
    })
    setLeaving(true)
    location.replace(next.location)
  }

  // An app on a phone opens beside this page, which then stays.
  const leaving = (
    <View title="One moment" hint={`If ${app} has opened elsewhere, you can close this page.`}>
      <Waiting>Taking you on…</Waiting>
    </View>
  )
  return {
    outcome: isLeaving ? leaving : error?.code === 'BAD_REQUEST' ? <Ended /> : undefined,
    failure: <Failure error={error} />,
    button: (label, { userId, className }) => (
      <BusyButton
        className={className}
        isBusy={isBusy && pressed === label}
        disabled={isBusy && pressed !== label}
        onClick={() => run(() => send(label, userId))}
      >
        {label}
      </BusyButton>
    ),
  }
}
