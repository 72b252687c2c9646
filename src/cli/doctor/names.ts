// Accounts and roles that are well formed, but probably not what was meant.
import { findBareContract } from '../../engine/admin/accounts.ts'
import type { Engine } from '../../engine/core/engine.ts'
import { findRoleSlips } from '../../engine/roles/in-use.ts'
import { keyAccount } from '../../message/account.ts'
import { parseAccount } from '../../verify/families.ts'
import { fault, type Result, warning } from './report.ts'

export async function checkNamesInUse(engine: Engine, canRead: boolean): Promise<Result[]> {
  const admins = await Promise.all(engine.config.adminAccounts.map((account) => checkAdmin(engine, account, canRead)))
  return [...admins.flat(), ...(canRead ? await findRoleSlips(engine) : []).map(warning)]
}

async function checkAdmin({ chains, store }: Engine, name: string, canRead: boolean): Promise<Result[]> {
  const { account, address, chainId } = parseAccount(name)
  const slip = account === keyAccount(address) && address.startsWith('0x') && (await findBareContract(chains, address))
  if (slip) return [fault(`In ADMIN_ACCOUNTS, ${slip}`)]
  const known = canRead ? (await store.findAccountsAt([address])).map((each) => each.account) : []
  if (known.length === 0 || known.includes(account)) return []
  const kind = chainId === 0 ? 'a key' : `a contract on chain ${chainId}`
  return [
    warning(`ADMIN_ACCOUNTS names ${address} as ${kind}, but the user with that address is ${known.join(' or ')}.`),
  ]
}
