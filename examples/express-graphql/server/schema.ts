import { buildSchema, GraphQLError } from 'graphql'
import type { Auth } from 'walletgate'
import type { Member, Members } from './members.ts'

export const schema = buildSchema(`
  type Query {
    session: Session!
    users: [User!]!
  }
  type Mutation {
    challenge(address: String!): Challenge!
    register(email: String!, proof: Proof!): String!
    login(proof: Proof!): String!
    logout: Boolean!
  }
  type Session { address: String! }
  type User { id: ID!, email: String!, account: String! }
  type Challenge { message: String!, secret: String! }
  input Proof { message: String!, signature: String!, secret: String! }
`)

// Passing this on is what gets the origin checked and the rate limit counted.
export type Context = { request: Pick<Request, 'headers' | 'method'>; clientAddress: string | undefined }

type Proof = Parameters<Auth['verify']>[0]

export function createResolvers(auth: Auth, members: Members): object {
  return {
    challenge: ({ address }: { address: string }, context: Context) => auth.createChallenge({ address }, context),

    async register({ email, proof }: { email: string; proof: Proof }, context: Context): Promise<string> {
      if (!/^[^\s@]{1,64}@[^\s@]{1,190}$/.test(email)) throw refusal('BAD_EMAIL', 'That is not an email address.')
      const { user, session, token } = await auth.verify(proof, context)
      // The table's constraints decide, so two registrations at once cannot both get an email.
      if (members.add({ id: user.id, email, account: session.account })) return token
      await auth.signOut(token)
      throw refusal('TAKEN', `That ${members.find(user.id) ? 'wallet' : 'email'} is already registered.`)
    },

    async login({ proof }: { proof: Proof }, context: Context): Promise<string> {
      const { token } = await auth.verify(proof, {
        ...context,
        authorize: ({ user }) => members.find(user?.id) !== undefined,
      })
      return token
    },

    logout: (_: unknown, { request }: Context) => auth.signOut(request).then(() => true),

    session: async (_: unknown, { request }: Context) => (await auth.requireSession(request)).session,

    async users(_: unknown, { request }: Context): Promise<Member[]> {
      await auth.requireSession(request)
      return members.all()
    },
  }
}

function refusal(code: string, message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { code } })
}
