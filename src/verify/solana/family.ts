import { AuthError, quote } from '../../errors.ts'
import { checkAddress, parseSolanaAccount, solanaAccount } from '../../message/solana/account.ts'
import { formatMessage, GREETING, parseMessage } from '../../message/solana/message.ts'
import type { Family } from '../family.ts'

export const SOLANA: Family = {
  name: 'solana',
  standard: 'Sign In With Solana',
  prefix: 'sol',
  greeting: GREETING,
  // Hexadecimal digits alone are more likely an Ethereum address that lacks its 0x.
  claims: (name) => /^solana:|^(?![\da-f]{40}$)[\da-z]{32,44}$/i.test(name),
  parseAccount: parseSolanaAccount,
  keyAccount: solanaAccount,
  parseMessage: (text) => ({ ...parseMessage(text), chainId: 0 }),
  formatMessage: (fields) => formatMessage({ ...fields, chainId: 'mainnet' }),
  checkAddress(address) {
    const flaw = checkAddress(address)
    if (flaw) throw new AuthError('INVALID_ADDRESS', `The Solana address ${quote(address)} is wrong: ${flaw[1]}.`)
  },
  checkSigner() {},
  // The curve is loaded by the first Solana sign-in.
  prove: async (signed) => (await import('./prove.ts')).proveKey(signed),
}
