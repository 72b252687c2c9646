'use client'
import {
  type ComponentPropsWithoutRef,
  type CSSProperties,
  type ReactElement,
  useEffect,
  useRef,
  useState,
} from 'react'
import { shortAddress } from '../message/address.ts'
import { useLabels, useWalletgate } from '../ui/context.tsx'
import { AccountMenu, SignInDialog } from '../ui/dialogs.tsx'
import { Identicon } from '../ui/identicon.tsx'

export type SignInButtonProps = Omit<ComponentPropsWithoutRef<'button'>, 'onClick' | 'type'>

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

/**
 * Opens the sign-in dialog, and once signed in the account menu. Theme it with `--walletgate-background`,
 * `--walletgate-color` and `--walletgate-radius`, or give it a `className` to replace its look.
 */
export function SignInButton({ children, className, style, ...rest }: SignInButtonProps): ReactElement {
  const { status, user, session, hasProvider, handoff, signIn, cancel } = useWalletgate()
  const labels = useLabels()
  const button = useRef<HTMLButtonElement>(null)
  const [opened, setOpened] = useState<'dialog' | 'menu'>()
  const offered = session ? 'menu' : 'dialog'
  const isOpen = opened === offered && status !== 'loading'
  // Signing in or out closes what was open.
  useEffect(() => setOpened((was) => (was === offered ? was : undefined)), [offered])
  useEffect(() => {
    if (!handoff || handoff.id === resumedId) return
    resumedId = handoff.id
    if (!document.querySelector('[data-walletgate-dialog]')) setOpened('dialog')
  }, [handoff])

  function open(): void {
    if (status === 'loading') return
    setOpened(offered)
    // The app has already chosen the wallet.
    if (!session && hasProvider) void signIn()
  }

  function close(): void {
    if (!session) cancel()
    setOpened(undefined)
  }

  const Opened = session ? AccountMenu : SignInDialog
  return (
    <span style={{ display: 'inline-grid' }} data-walletgate-status={status}>
      <button
        {...rest}
        type="button"
        className={className}
        style={className ? style : { ...LOOK, ...style }}
        ref={button}
        aria-disabled={status === 'loading' || undefined}
        aria-haspopup="dialog"
        aria-expanded={isOpen}
        onClick={open}
      >
        {session && !className && <Identicon address={session.address} size="1.4em" />}
        {session ? (user?.ensName ?? shortAddress(session.address)) : (children ?? labels.signIn)}
      </button>
      {isOpen && button.current && <Opened opener={button.current} onClose={close} />}
    </span>
  )
}
