'use client'
export { useSession, useWalletgate, WalletgateProvider, type WalletgateProviderProps } from './provider.tsx'
export { SignInButton, type SignInButtonProps } from './sign-in-button.tsx'
