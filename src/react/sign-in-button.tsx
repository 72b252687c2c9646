'use client'
import type { ReactElement } from 'react'
import { Button, type ButtonProps } from '../ui/button.tsx'

export type SignInButtonProps = Omit<ButtonProps, 'offersHandoff' | 'mayOpen'>

/**
 * Opens the sign-in dialog, and once signed in the account menu. Theme it with `--walletgate-background`,
 * `--walletgate-color` and `--walletgate-radius`, or give it a `className` to replace its look.
 */
export function SignInButton(props: SignInButtonProps): ReactElement {
  return <Button {...props} offersHandoff={!props.onTicket} />
}
