import { requireAdmin } from '../engine/admin/operator.ts'
import { searchUsers } from '../engine/admin/users.ts'
import type { Caller } from '../engine/core/caller.ts'
import type { Engine } from '../engine/core/engine.ts'
import { readInput } from '../engine/core/inputs.ts'
import { toOptionalTime, toUser } from '../engine/core/public-shapes.ts'
import type { SessionRecord } from '../engine/core/store/sessions.ts'
import type { AccountRecord } from '../engine/core/store/users.ts'
import { createAccessToken } from '../engine/keys/access-tokens.ts'
import { createApiToken } from '../engine/sessions/api-tokens.ts'
import { type Actor, authenticate } from '../engine/sessions/authenticate.ts'
import { nameDevice } from '../engine/sessions/devices.ts'
import { listSessions, revokeOtherSessions, revokeSession, signOut, toOwnSession } from '../engine/sessions/sessions.ts'
import { bindBySecret, issueChallenge } from '../engine/sign-in/attempts.ts'
import {
  approveHandoff,
  challengeHandoff,
  finishHandoff,
  readHandoff,
  startHandoff,
} from '../engine/sign-in/handoff.ts'
import { solveChallenge } from '../engine/sign-in/sign-in.ts'
import { listApps, revokeApp } from '../engine/users/apps.ts'
import { createLinkChallenge, linkAccount, unlinkAccount } from '../engine/users/links.ts'
import { eraseSelf, exportUser } from '../engine/users/own-data.ts'
import { updateProfile } from '../engine/users/profile.ts'
import type { User } from '../identity.ts'
import { familyOfAccount } from '../verify/families.ts'

/** GraphQL has checked `args` against the schema, so each resolver names the shape that it is given. */
export type Resolver = (caller: Caller, args: never) => Promise<unknown>

export function createResolvers(engine: Engine): Record<'Query' | 'Mutation', Record<string, Resolver>> {
  const signedIn =
    <Args>(resolve: (actor: Actor, args: Args) => unknown) =>
    async (caller: Caller, args: Args): Promise<unknown> =>
      resolve(await authenticate(engine, caller), args)

  function showSession(actor: Pick<Actor, 'roles'>, record: SessionRecord): object {
    const session = toOwnSession(engine, actor, record)
    // GraphQL calls `device` only if it is asked for.
    const { userAgent, clientAddress, lastUsedAt } = record
    const device = { device: () => nameDevice(userAgent), clientAddress, lastUsedAt: toOptionalTime(lastUsedAt) }
    const referenceTokenId = record.tokenHash.slice(0, 8)
    return {
      ...session,
      createdBy: session.address,
      referenceExpiryDate: session.expiresAt,
      referenceTokenId,
      ...device,
    }
  }

  function showOutput(
    actor: Pick<Actor, 'roles' | 'user'>,
    { token, session }: { token: string; session: SessionRecord },
  ): object {
    return { token, session: showSession(actor, session), user: showUser(toUser(actor.user), session) }
  }

  return {
    Query: {
      me: signedIn(({ user, session, roles }) => ({ ...showUser(toUser(user), session), roles })),
      session: signedIn((actor) => showSession(actor, actor.session)),
      sessions: signedIn(async (actor, page) =>
        (await listSessions(engine, actor, page)).map((session) => showSession(actor, session)),
      ),
      apps: signedIn((actor) => listApps(engine, actor)),
      exportUser: signedIn((actor) => exportUser(engine, actor)),
      handoff: (_, { id }: { id: string }) => readHandoff(engine, id),
      users: signedIn(async (actor, page) =>
        (await searchUsers(requireAdmin(engine, actor), page)).map(({ roles: _, ...user }) =>
          showUser(user, user.accounts[0] as AccountRecord),
        ),
      ),
    },
    Mutation: {
      async createChallenge(caller, args: unknown) {
        const request = readInput('challenge', args)
        return bindBySecret('graphql', (binding) => issueChallenge(engine, caller, binding, request))
      },
      async solveChallenge(caller, args: Parameters<typeof solveChallenge>[2]) {
        const created = await solveChallenge(engine, caller, args)
        return showOutput(created, created)
      },
      async createHandoff(caller, args: unknown) {
        const request = readInput('handoff', args)
        return bindBySecret('graphql', (binding) => startHandoff(engine, caller, binding, request))
      },
      createHandoffChallenge: (caller, args: { id: string }) => challengeHandoff(engine, caller, args.id, args),
      approveHandoff: async (caller, args: { id: string }) =>
        (await approveHandoff(engine, caller, args.id, args)).code,
      async finishHandoff(caller, args: { id: string }) {
        const created = await finishHandoff(engine, caller, args.id, readInput('handoffCode', args))
        return showOutput(created, created)
      },
      signOut: (caller) => signOut(engine, caller).then(() => true),
      createSession: signedIn(async (actor, { session }: { session: unknown }) =>
        showOutput(actor, await createApiToken(engine, actor, session)),
      ),
      revokeSession: signedIn(async (actor, { sessionId }: { sessionId: string }) =>
        showSession(actor, await revokeSession(engine, actor, sessionId)),
      ),
      revokeOtherSessions: signedIn((actor) => revokeOtherSessions(engine, actor).then(() => true)),
      createLinkChallenge: signedIn((actor, input) => createLinkChallenge(engine, actor, input)),
      linkAccount: signedIn(async (actor, input) => showUser(await linkAccount(engine, actor, input), actor.session)),
      unlinkAccount: signedIn(async (actor, { account }: { account: string }) =>
        showUser(await unlinkAccount(engine, actor, account), actor.session),
      ),
      createAccessToken: signedIn((actor, input) => createAccessToken(engine, actor, input)),
      revokeApp: signedIn((actor, { id }: { id: string }) => revokeApp(engine, actor, id).then(() => true)),
      deleteUser: signedIn((actor) => eraseSelf(engine, actor).then(() => true)),
      updateUser: signedIn(async (actor, profile) =>
        showUser(await updateProfile(engine, actor, profile), actor.session),
      ),
    },
  }
}

function showUser(user: User, { address, account }: AccountRecord): object {
  return { ...user, address, account, prefixedAddress: `${familyOfAccount(account).prefix}:${address}` }
}
