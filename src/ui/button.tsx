import {
  type ComponentPropsWithoutRef,
  type CSSProperties,
  type ReactElement,
  useEffect,
  useRef,
  useState,
} from 'react'
import { flushSync } from 'react-dom'
import { shortAddress } from '../message/address.ts'
import { useLabels, useWalletgate } from './context.tsx'
import { AccountMenu, SignInDialog } from './dialogs.tsx'
import { Identicon } from './identicon.tsx'
import { isModalOpen } from './modal.tsx'
import { Notice } from './notice.tsx'
import { SessionNotice } from './session-notice.tsx'

export interface ButtonProps extends Omit<ComponentPropsWithoutRef<'button'>, 'onClick' | 'type'> {
  /** Asks for a ticket in place of a session, whoever is signed in. */
  onTicket?: ((ticket: string) => void) | undefined
  offersHandoff: boolean
  /** Asked at each press. `false` keeps the dialog shut. */
  mayOpen?: (() => boolean) | undefined
}

const LOOK: CSSProperties = {
  display: 'inline-flex',
  alignItems: 'center',
  justifyContent: 'center',
  gap: '0.5em',
  minHeight: '2.75em',
  padding: '0 1.1em',
  border: 0,
  borderRadius: 'var(--walletgate-radius, 0.6em)',
  background: 'var(--walletgate-background, #4f46e5)',
  color: 'var(--walletgate-color, #fff)',
  font: 'inherit',
  fontWeight: 600,
  whiteSpace: 'nowrap',
  cursor: 'pointer',
}

// Of several buttons on a page, one takes up a hand-off after a reload.
let resumedId: string | undefined

export function Button({
  children,
  className,
  style,
  onTicket,
  offersHandoff,
  mayOpen,
  ...rest
}: ButtonProps): ReactElement {
  const { status, user, hasProvider, handoff, signIn, getTicket, cancel, ...state } = useWalletgate()
  const session = onTicket ? null : state.session
  const labels = useLabels()
  const button = useRef<HTMLButtonElement>(null)
  const [opened, setOpened] = useState<'dialog' | 'menu'>()
  const offered = session ? 'menu' : 'dialog'
  const label = children ?? labels.signIn
  const opener = opened === offered && status !== 'loading' ? button.current : null
  // Signing in or out closes what was open.
  useEffect(() => setOpened((was) => (was === offered ? was : undefined)), [offered])
  useEffect(() => {
    if (!handoff || !offersHandoff || handoff.id === resumedId) return
    resumedId = handoff.id
    if (!isModalOpen()) setOpened('dialog')
  }, [handoff, offersHandoff])
  // A strict policy drops the style attributes of a server's HTML, but not those of elements that a script makes.
  const [isRemade, setRemade] = useState(false)
  useEffect(() => {
    if (button.current?.parentElement?.style.length === 0) setRemade(true)
  }, [])
  // A wallet takes its time, and the app may render again meanwhile.
  const latestOnTicket = useRef(onTicket)
  useEffect(() => {
    latestOnTicket.current = onTicket
  })

  function deliver(ticket: string | null): void {
    if (!ticket) return
    // An open dialog would keep the app from moving the focus, as to a field that is not valid.
    flushSync(() => setOpened(undefined))
    latestOnTicket.current?.(ticket)
  }

  function open(): void {
    if (isModalOpen() || mayOpen?.() === false) return
    setOpened(offered)
    // The app has already chosen the wallet.
    if (!session && hasProvider && status !== 'loading') void (onTicket ? getTicket().then(deliver) : signIn())
  }

  function close(): void {
    if (!session) cancel()
    setOpened(undefined)
  }

  return (
    <span key={String(isRemade)} style={{ display: 'inline-grid' }} data-walletgate-status={status}>
      <button
        {...rest}
        type="button"
        className={className}
        style={className ? style : { ...LOOK, ...style }}
        ref={button}
        aria-disabled={status === 'loading' || undefined}
        aria-haspopup="dialog"
        aria-expanded={opener !== null}
        onClick={open}
      >
        {session && !className && <Identicon address={session.address} size="1.4em" />}
        {session ? (
          <span key="name" translate="no">
            {user?.ensName ?? shortAddress(session.address)}
          </span>
        ) : typeof label === 'string' ? (
          <span key="label">{label}</span>
        ) : (
          label
        )}
      </button>
      {opened && status === 'loading' && (
        <Notice opener={button.current ?? undefined} onClose={() => setOpened(undefined)}>
          {labels.loading}
        </Notice>
      )}
      {!onTicket && <SessionNotice opener={button.current ?? undefined} />}
      {opener && session && <AccountMenu opener={opener} onClose={close} />}
      {opener && !session && (
        <SignInDialog
          opener={opener}
          onClose={close}
          title={onTicket && typeof children === 'string' ? children : undefined}
          offersHandoff={offersHandoff}
          onTicket={onTicket && deliver}
        />
      )}
    </span>
  )
}
