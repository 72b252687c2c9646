// Says that a session has ended, or has failed to, to a visitor who has no dialog open.
import { type ReactNode, useEffect, useState } from 'react'
import { useLabels, useWalletgate } from './context.tsx'
import { isModalOpen, onModalOpen } from './modal.tsx'
import { Notice } from './notice.tsx'
import { witnessed } from './session-witness.ts'

export function SessionNotice({ opener }: { opener: HTMLElement | undefined }): ReactNode {
  const { session, error, endReason, isSigningOut, signOut } = useWalletgate()
  const labels = useLabels()
  const [topic, setTopic] = useState<'ended' | 'stillSignedIn'>()
  const close = (): void => setTopic(undefined)

  useEffect(() => {
    if (isSigningOut) return
    if (session) setTopic((was) => (was === 'ended' ? undefined : was))
    else if (endReason && witnessed.delete('session')) setTopic(endReason === 'signedOut' ? undefined : 'ended')
    if (witnessed.delete('signOut') && error) setTopic(isModalOpen() ? undefined : 'stillSignedIn')
  }, [session, endReason, isSigningOut, error])
  // The dialog and the menu say the same.
  useEffect(() => onModalOpen(() => setTopic(undefined)), [])

  if (topic === 'ended' && endReason)
    return (
      <Notice opener={opener} onClose={close}>
        {labels.ended[endReason]}
      </Notice>
    )
  if (topic === 'stillSignedIn' && session) {
    const failure = error ? `${labels.stillSignedIn} ${labels.error(error)}` : labels.stillSignedIn
    return (
      <Notice opener={opener} onClose={close} onRetry={signOut}>
        {isSigningOut ? labels.signingOut : failure}
      </Notice>
    )
  }
  return null
}
