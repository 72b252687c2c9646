import type { ReactElement, ReactNode } from 'react'
import { shortAddress } from '../message/address.ts'
import { Approval } from './approval.tsx'
import { useLabels, useWalletgate } from './context.tsx'
import { Identicon } from './identicon.tsx'
import { Modal } from './modal.tsx'
import { Alert, CopyButton, Icon, View } from './parts.tsx'
import { SignIn, type SignInProps } from './sign-in.tsx'

interface Props {
  opener: HTMLElement
  onClose(): void
}

export function SignInDialog({ opener, onClose, ...props }: Props & SignInProps): ReactElement {
  const labels = useLabels()
  return (
    <Modal opener={opener} onClose={onClose} label={props.title ?? labels.signIn}>
      <SignIn {...props} />
    </Modal>
  )
}

export function ApprovalDialog({ id, onClose }: { id: string; onClose(): void }): ReactElement {
  const { cancel } = useWalletgate()
  function close(): void {
    cancel()
    onClose()
  }
  return (
    <Modal label={useLabels().approveTitle} onClose={close}>
      <Approval id={id} />
    </Modal>
  )
}

export function AccountMenu(props: Props): ReactNode {
  const { user, session, error, isSigningOut, signOut } = useWalletgate()
  const labels = useLabels()
  if (!user || !session) return null
  const [name, address] = [user.name ?? user.ensName, shortAddress(session.address)]
  const about = [...(name ? [address] : []), ...session.roles].join(' · ')
  return (
    <Modal {...props} label={labels.account} isMenu>
      <View
        title={name ?? address}
        isName
        hint={about && <span translate="no">{about}</span>}
        mark={<Identicon address={session.address} size="3em" />}
      >
        {error && <Alert>{`${labels.stillSignedIn} ${labels.error(error)}`}</Alert>}
        <div className="stack">
          <CopyButton text={session.address} label={labels.copyAddress} />
          <button type="button" aria-busy={isSigningOut} onClick={signOut}>
            {isSigningOut ? <span className="spinner" /> : <Icon name="leave" />}
            <span aria-live="polite">{isSigningOut ? labels.signingOut : labels.signOut}</span>
          </button>
        </div>
      </View>
    </Modal>
  )
}
