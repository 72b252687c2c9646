// Which account an operator means. A bare address reads as a key's, but a Safe's looks the same and is another account.
import type { Chains } from '../../chain/chains.ts'
import { AuthError } from '../../errors.ts'
import { contractAccount, keyAccount } from '../../message/account.ts'
import { showAccount } from '../../message/chain-names.ts'
import { parseAccount } from '../../verify/families.ts'
import type { Engine } from '../core/engine.ts'
import type { OwnedAccount } from '../core/store/listings.ts'
import type { AccountRecord } from '../core/store/users.ts'

// How EIP-7702 marks the code of an account that is still a key's.
const DELEGATION = '0xef0100'

export interface TypedAccount extends AccountRecord {
  /** Whether it leaves open if a key or a contract has the address. */
  isBare: boolean
}

export function readAccount(text: string): TypedAccount {
  const { account, address, chainId } = parseAccount(text)
  return { account, address, isBare: chainId === 0 && address.startsWith('0x') && !text.includes('eip155:') }
}

/** The account as typed, unless a bare address is known as a contract's. `known` are those that have the address. */
export function chooseAccount({ account, address, isBare }: TypedAccount, known: OwnedAccount[]): AccountRecord {
  const [first] = known
  if (!isBare || !first) return { account, address }
  if (known.some(({ userId }) => userId !== first.userId)) {
    const names = known.map((each) => each.account).sort()
    throw new AuthError('BAD_REQUEST', `Several users have the address ${address}. Name one: ${names.join(' or ')}.`)
  }
  return { account: known.some((each) => each.account === account) ? account : first.account, address }
}

/** With `mayBeNew`, an address that nobody has is refused if a chain shows it to be a contract's. */
export async function resolveAccount(engine: Engine, text: string, { mayBeNew = false } = {}): Promise<AccountRecord> {
  const typed = readAccount(String(text))
  const known = typed.isBare ? await engine.store.findAccountsAt([typed.address]) : []
  const isUnknown = mayBeNew && typed.isBare && known.length === 0
  const slip = isUnknown && (await findBareContract(engine.chains, typed.address))
  if (slip) throw new AuthError('BAD_REQUEST', slip)
  return chooseAccount(typed, known)
}

/** Wallets and Safe's app put a chain before a key's address too, and a ban on that name would keep nobody out. */
export async function checkBanHits({ store }: Engine, { account, address }: AccountRecord): Promise<void> {
  const key = keyAccount(address)
  if (account === key || (await store.findOwner(account)).user) return
  const { user, bannedAt } = await store.findOwner(key)
  if (user && bannedAt === null)
    throw new AuthError(
      'BAD_REQUEST',
      `${showAccount(account)} would be a contract, but a user has that address as a key. Write it with no chain: ${address}.`,
    )
}

/** Says how to name the contract at this address, if there is one. A chain that is down must not hold up a ban. */
export async function findBareContract(chains: Chains, address: string): Promise<string | undefined> {
  const found = await Promise.all(
    [...chains].map(async ([chainId, chain]) => {
      const code = await chain
        .head()
        .then((block) => chain.code(address, block))
        .catch(() => '0x')
      return code === '0x' || code.startsWith(DELEGATION) ? [] : [contractAccount(address, chainId)]
    }),
  )
  const names = found.flat().join(' or ')
  return names ? `${address} is a contract, and its address alone would name a key. Write ${names}.` : undefined
}
