'use client'
import {
  type ComponentPropsWithoutRef,
  type CSSProperties,
  type KeyboardEvent,
  type ReactElement,
  useRef,
  useState,
} from 'react'
import type { Wallet } from '../client/types.ts'
import { describeProgress, shortAddress } from './labels.ts'
import { useWalletgate } from './provider.tsx'

export type SignInButtonProps = Omit<ComponentPropsWithoutRef<'button'>, 'onClick' | 'type'>

const LAYOUT: CSSProperties = { display: 'inline-grid', gap: '0.5em', justifyItems: 'stretch' }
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
  cursor: 'pointer',
}

/**
 * Signs in, asking which wallet if there are several, and signs out. Theme it with `--walletgate-background`,
 * `--walletgate-color` and `--walletgate-radius`, or give it a `className` to replace its look.
 */
export function SignInButton({ children = 'Sign in', className, style, ...rest }: SignInButtonProps): ReactElement {
  const walletgate = useWalletgate()
  const { status, user, session, wallets, error, hasProvider } = walletgate
  const [isOpen, setOpen] = useState(false)
  const button = useRef<HTMLButtonElement>(null)
  const progress = describeProgress(walletgate)
  const hasChoice = !session && !progress && !hasProvider && wallets.length > 1
  const look = { type: 'button', className, style: className ? style : { ...LOOK, ...style } } as const

  function act(): void {
    if (progress) walletgate.cancel()
    else if (session) void walletgate.signOut()
    else if (hasChoice) setOpen(!isOpen)
    else if (status !== 'loading') void walletgate.signIn()
  }

  function close(wallet?: Wallet): void {
    setOpen(false)
    button.current?.focus()
    if (wallet) void walletgate.signIn(wallet)
  }

  const onKeyDown = ({ key }: KeyboardEvent): void => void (key === 'Escape' && close())

  return (
    <span style={LAYOUT} data-walletgate-status={status}>
      <button
        {...rest}
        {...look}
        ref={button}
        aria-disabled={status === 'loading' || undefined}
        aria-expanded={hasChoice ? isOpen : undefined}
        onClick={act}
        onKeyDown={onKeyDown}
      >
        {progress ? 'Cancel' : session ? `Sign out ${user?.ensName ?? shortAddress(session.address)}` : children}
      </button>
      {hasChoice &&
        isOpen &&
        wallets.map((wallet) => (
          <button key={wallet.id} {...look} onClick={() => close(wallet)} onKeyDown={onKeyDown}>
            {wallet.icon && <img src={wallet.icon} alt="" width={20} height={20} />}
            {wallet.name}
          </button>
        ))}
      <span role="status" style={progress ? undefined : { position: 'absolute' }}>
        {progress}
      </span>
      {error && <span role="alert">{error.message}</span>}
    </span>
  )
}
