import type { Command } from 'commander'
import { AuthError } from '../errors.ts'
import type { ListedSession } from '../identity.ts'
import { isId } from '../util/id.ts'
import { type Columns, count, print, printList } from './output.ts'
import { withAdmin } from './with-admin.ts'

const COLUMNS: Columns<ListedSession> = {
  ID: (session) => session.id,
  ACCOUNT: (session) => session.account,
  KIND: (session) => (session.isUserCreated ? 'API token' : 'sign-in'),
  STATUS: ({ revokedAt, expiresAt }) =>
    revokedAt ? 'revoked' : expiresAt && Date.parse(expiresAt) <= Date.now() ? 'expired' : 'live',
  CREATED: (session) => session.createdAt,
  EXPIRES: (session) => session.expiresAt ?? 'never',
  DEVICE: (session) => session.device,
  NAME: (session) => session.name,
}

export function addSessionCommands(program: Command): void {
  const sessions = program.command('sessions').description('list and end sessions and API tokens')
  sessions
    .command('list')
    .description('list sessions, newest first')
    .argument('[account]', "only this user's")
    .option('--user <account>', 'the same, by account or user id')
    .option('--live', 'leave out those that have ended')
    .option('--json', 'print JSON')
    .action(
      (account: string | undefined, { user = account, live, json }: { user?: string; live?: true; json?: true }) =>
        withAdmin((admin) => printList(admin.listSessions({ user, live }), COLUMNS, json)),
    )

  sessions
    .command('revoke')
    .description("end one session, all of a user's, or everyone's")
    .argument('[id-or-account]', "a session's id, or an account")
    .option('--user <account>', "all of this user's, by account or user id")
    .option('--all', "everyone's, API tokens included")
    .action((target: string | undefined, { user, all }: { user?: string; all?: true }) => {
      if ([target, user, all].filter((given) => given !== undefined).length !== 1) {
        throw new AuthError('BAD_REQUEST', 'Give exactly one of a session id, an account, --user or --all.')
      }
      const which = all ? { all } : isId(target) ? { id: target } : { user: String(user ?? target) }
      return withAdmin(async (admin) => print(`Revoked ${count(await admin.revokeSessions(which), 'session')}.`))
    })
}
