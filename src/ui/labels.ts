import type { ClientError } from '../client/types.ts'
import { wordError } from './error-words.ts'

/** Every word that the components show. */
export const LABELS = {
  signIn: 'Sign in',
  intro: 'Prove that your wallet is yours by signing a message. Signing costs nothing and sends no transaction.',
  signInWith: (wallet: string): string => `Sign in with ${wallet}`,
  continueWith: (wallet: string): string => `Continue with ${wallet}`,
  connectedWallet: 'Connected wallet',
  families: { ethereum: 'Ethereum', solana: 'Solana' },
  lastUsed: 'Last used',
  noWallet: 'There is no wallet in this browser.',
  getWallet: 'Get a wallet',
  usePhone: 'Use a wallet on your phone',
  useApp: 'Open a wallet app',

  ended: {
    walletChanged: 'You were signed out because your wallet changed or disconnected.',
    expired: 'Your session has expired. Sign in again to go on.',
    revoked: 'Your session was ended from somewhere else. Sign in again to go on.',
    signedOut: 'You have signed out.',
    deleted: 'Your account has been deleted.',
  },

  chooseAccount: 'Choose an account',
  chooseAccountHint: 'Your wallet shares several with this site.',
  connecting: 'Connect in your wallet…',
  signing: 'Confirm in your wallet…',
  verifying: 'Checking the signature…',
  awaitingApproval: 'Waiting for the other owners to approve…',
  progressHint: 'If nothing has opened, look for a waiting request in your wallet.',
  loading: 'Loading…',
  loadFailed: 'This could not be loaded. Check your connection, and try again.',

  wrongChain: 'Switch network',
  switchTo: (chain: string): string => `Switch to ${chain}`,

  scanTitle: 'Scan with your phone',
  scanHint: "Use the camera, or your wallet app's scanner. Sign there, and you will get a code to type here.",
  qrCode: 'QR code of the link',
  qrFailed: 'The QR code could not be loaded. Copy the link, and open it on your phone.',
  appsTitle: 'Open your wallet app',
  appsHint: 'Sign there, then come back here with the code that it shows.',
  otherApp: "For another wallet, paste the link into the wallet's browser.",
  copyLink: 'Copy link',
  waitingForWallet: 'Waiting for your wallet…',
  codeTitle: 'Enter the code',
  codeHint: 'Your wallet has approved, and now shows six digits.',
  code: 'Code',
  handoffEnded: 'This sign-in has ended',
  handoffEndedHint: 'It ran out of time, was finished, or had three wrong codes.',
  startAgain: 'Start again',
  startAgainThere: 'If you are not signed in yet, start again where you began.',

  approveTitle: 'Approve a sign-in',
  approveHint: (host: string): string => `This device or browser wants to sign in to ${host} as you:`,
  approveWarning: 'Go on only if you started this yourself. If someone sent you this link, close it.',
  openToApprove: (device: string): string =>
    `Open this link in a wallet app, and sign there. Then type the code that it shows in ${device}.`,
  approved: 'This sign-in has been approved',
  approvedHint: (device: string): string =>
    `Type the code that your wallet showed in ${device}. If you have no code, start again there.`,
  approveWith: (wallet: string): string => `Approve with ${wallet}`,
  yourCode: 'Your code',
  yourCodeHint: (device: string): string => `Go back to ${device}, and enter it there.`,
  codeWarning: (host: string): string => `Type this only at ${host}, and give it to nobody.`,
  copyCode: 'Copy code',

  refused: 'This account cannot sign in',
  getIt: (thing: string): string => `Get ${thing}`,
  anotherWallet: 'Try another wallet',
  /** Errors are in English. Tell them apart by `code` to give your own words. */
  error: (error: ClientError): string => wordError(error),

  account: 'Your account',
  copyAddress: 'Copy address',
  signOut: 'Sign out',
  signingOut: 'Signing out…',
  stillSignedIn: 'You are still signed in.',
  finishForm: 'Your wallet has signed. Complete the form, then press the button again.',
  copied: 'Copied',
  notCopied: 'Could not copy',
  tryAgain: 'Try again',
  cancel: 'Cancel',
  back: 'Back',
  close: 'Close',
}

export type Labels = typeof LABELS
