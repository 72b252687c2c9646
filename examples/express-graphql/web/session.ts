import type { Address } from 'viem'
import type { Member } from '../server/members.ts'
import { graphql, Refusal } from './api.ts'
import { prove } from './wallet.ts'

/** What a member sees once logged in. */
export interface Home {
  session: { address: Address }
  users: Member[]
}

const loadHome = (): Promise<Home> => graphql('{ session { address } users { id email account } }')

async function enter(mutation: string, variables: object): Promise<Home> {
  sessionStorage.setItem('token', (await graphql<{ token: string }>(mutation, variables)).token)
  return loadHome()
}

export async function logIn(account: Address): Promise<Home> {
  return enter('mutation($proof: Proof!) { token: login(proof: $proof) }', { proof: await prove(account) })
}

export async function register(account: Address, email: string): Promise<Home> {
  const mutation = 'mutation($email: String!, $proof: Proof!) { token: register(email: $email, proof: $proof) }'
  return enter(mutation, { email, proof: await prove(account) })
}

export async function logOut(): Promise<void> {
  await graphql('mutation { logout }').finally(() => sessionStorage.removeItem('token'))
}

/** Picks the session up after a reload, without asking the wallet. */
export async function resume(): Promise<Home | undefined> {
  if (!sessionStorage.getItem('token')) return undefined
  return loadHome().catch((error: unknown) => {
    // A token is dropped only when the server turns it down, not when the network fails.
    if (error instanceof Refusal) sessionStorage.removeItem('token')
    return undefined
  })
}
