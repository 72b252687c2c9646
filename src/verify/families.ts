// Finds the family of a message or an account. What no other claims is Ethereum's, and gets its errors.
import { AuthError, quote } from '../errors.ts'
import { type Account, keyAccount, parseEthereumAccount } from '../message/account.ts'
import { requireAddress, spellChecked } from '../message/address.ts'
import { nameChain } from '../message/chain-names.ts'
import { formatMessage } from '../message/format.ts'
import { GREETING } from '../message/layout.ts'
import { parseMessage } from '../message/parse.ts'
import { dropInvisible } from '../util/text.ts'
import { checkSigner } from './checks.ts'
import type { Family } from './family.ts'
import { proveAccount } from './prove.ts'
import { SOLANA } from './solana/family.ts'

const ETHEREUM: Family = {
  name: 'ethereum',
  standard: 'ERC-4361',
  prefix: 'eth',
  greeting: GREETING,
  claims: (name) => name.startsWith('0x'),
  parseAccount: parseEthereumAccount,
  keyAccount: (address) => keyAccount(spellChecked(address)),
  parseMessage,
  formatMessage,
  checkAddress: requireAddress,
  checkSigner(signer, chainIds) {
    checkSigner(signer)
    if (!chainIds || chainIds.includes(signer.chainId)) return
    const cure = `Switch the wallet to ${chainIds.map(nameChain).join(' or ')}`
    throw new AuthError('UNSUPPORTED_CHAIN', `This site does not take ${nameChain(signer.chainId)}. ${cure}.`)
  },
  prove: proveAccount,
}

const FAMILIES = [ETHEREUM, SOLANA]

export function familyOfMessage(text: string): Family {
  const lineEnd = text.indexOf('\n')
  return FAMILIES.find(({ greeting }) => text.endsWith(greeting, lineEnd)) ?? ETHEREUM
}

export function familyOfAccount(name: string): Family {
  return FAMILIES.find((family) => family.claims(name)) ?? ETHEREUM
}

/** Reads an account of any family, as people write it, or paste it from a chat. */
export function parseAccount(text: string): Account {
  const name = dropInvisible(String(text)).trim().replace(/^0X/, '0x')
  if (isEnsName(name)) throw new AuthError('INVALID_ADDRESS', `${quote(name)} is an ENS name: give its address.`)
  return familyOfAccount(name).parseAccount(name)
}

/** A name can be sold or pointed elsewhere, so it never stands for an account. */
export function isEnsName(text: string): boolean {
  return /^[^\s@/]+\.eth$/i.test(text)
}
