import { type ComponentProps, type ReactElement, useEffect, useState } from 'react'
import { Action, InView } from '../shared/actions.tsx'
import { SignInAgain, useIsRecent } from '../shared/sign-in-again.tsx'
import { useUniqueId } from '../shared/use-unique-id.ts'

/** An action that takes a recent sign-in. That comes first, and then its question. */
export function GuardedAction({ warning, onPress, ...button }: ComponentProps<typeof Action>): ReactElement {
  const id = useUniqueId()
  const isRecent = useIsRecent()
  const [stage, setStage] = useState<'idle' | 'signing in' | 'signed in'>('idle')
  useEffect(() => {
    if (stage === 'signed in') document.getElementById(id)?.click()
  }, [stage, id])

  const first = { onPress: async () => setStage('signing in') }
  return (
    <>
      <Action key={String(isRecent)} id={id} {...button} {...(isRecent ? { warning, onPress } : first)} />
      {stage === 'signing in' && (
        <InView>
          <SignInAgain onDone={() => setStage('signed in')} onCancel={() => setStage('idle')} />
        </InView>
      )}
    </>
  )
}
