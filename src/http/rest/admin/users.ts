import * as z from 'zod'
import { findGrantWarnings } from '../../../engine/admin/admission.ts'
import { liftBan, listBans } from '../../../engine/admin/bans.ts'
import { exportUsers } from '../../../engine/admin/export.ts'
import { type ImportRequest, importUsers, MAX_IMPORT_BYTES } from '../../../engine/admin/import/import.ts'
import { revokeSessions, searchSessions } from '../../../engine/admin/sessions.ts'
import {
  addUser,
  countUsers,
  deleteUser,
  getUser,
  grantRole,
  type ManagedUser,
  searchUsers,
  ungrantRole,
  updateUser,
} from '../../../engine/admin/users.ts'
import type { Engine } from '../../../engine/core/engine.ts'
import type { Input } from '../../../engine/core/inputs.ts'
import { readBytes } from '../../body.ts'
import { replyCsv } from '../../csv.ts'
import { defineRoute } from '../define.ts'
import { listedSession, nothing, text, time, user } from '../replies.ts'

const managedUser = () =>
  user().extend({
    roles: z.array(text),
    currentRoles: z.array(text),
    rolesCheckedAt: time.nullable(),
    disabledAt: time.nullable(),
  })
const oneUser = () => z.object({ user: managedUser() })
const warnedUser = () =>
  oneUser().extend({
    warning: text.optional().describe('A role that looks misspelt, or why the user would still be refused.'),
  })
const importResult = () =>
  z.object({
    added: z.int(),
    updated: z.int(),
    unchanged: z.int(),
    repeated: z.int(),
    sample: z.array(z.object({ account: text, name: text.nullable(), email: text.nullable(), roles: z.array(text) })),
    warnings: z.array(text).optional(),
  })

async function withWarning(
  engine: Engine,
  user: ManagedUser,
  roles: string[] | null | undefined,
): Promise<{ user: ManagedUser; warning?: string }> {
  const warnings = roles ? await findGrantWarnings(engine, user.accounts[0], roles) : []
  return { user, warning: warnings.join(' ') || undefined }
}

export const ADMIN_USER_ROUTES = [
  defineRoute({
    method: 'GET',
    path: '/admin/users',
    summary: 'Search users',
    caller: 'admin',
    query: 'userSearch',
    reply: () => z.object({ users: z.array(managedUser()) }),
    run: async ({ actor, input }) => ({ users: await searchUsers(actor, input) }),
  }),
  defineRoute({
    method: 'GET',
    path: '/admin/user-count',
    summary: 'Count the users that a search finds',
    caller: 'admin',
    query: 'userFilter',
    reply: () => z.object({ count: z.int() }),
    run: async ({ actor, input }) => ({ count: await countUsers(actor, input) }),
  }),
  defineRoute({
    method: 'GET',
    path: '/admin/users.csv',
    summary: 'Export the users that a search finds',
    caller: 'admin',
    query: 'userFilter',
    givesFile: true,
    reply: () => z.instanceof(Response),
    run: ({ exchange, actor, input }) => replyCsv(exchange, 'users.csv', exportUsers(actor, input)),
  }),
  defineRoute({
    method: 'POST',
    path: '/admin/users',
    summary: 'Register an account',
    caller: 'admin',
    body: 'newUser',
    reply: warnedUser,
    run: async ({ engine, actor, input }) =>
      withWarning(engine, await addUser(actor, input), (input as Input<'newUser'>).roles ?? []),
  }),
  defineRoute({
    method: 'GET',
    path: '/admin/users/:user',
    summary: 'One user, by id or account',
    caller: 'admin',
    reply: oneUser,
    run: async ({ actor, parameter }) => ({ user: await getUser(actor, parameter) }),
  }),
  defineRoute({
    method: 'PATCH',
    path: '/admin/users/:user',
    summary: 'Ban a user, lift a ban, or set the granted roles, the name or the email',
    caller: 'admin',
    body: 'userChanges',
    reply: warnedUser,
    run: async ({ engine, actor, parameter, input }) =>
      withWarning(engine, await updateUser(actor, parameter, input), (input as Input<'userChanges'>).roles),
  }),
  defineRoute({
    method: 'DELETE',
    path: '/admin/users/:user',
    summary: 'Delete or erase a user',
    caller: 'admin',
    query: 'deletion',
    reply: oneUser,
    run: async ({ actor, parameter, input }) => ({ user: await deleteUser(actor, parameter, input) }),
  }),
  defineRoute({
    method: 'POST',
    path: '/admin/users/:user/roles',
    summary: 'Grant one role',
    caller: 'admin',
    body: 'role',
    reply: warnedUser,
    run: async ({ engine, actor, parameter, input }) =>
      withWarning(engine, await grantRole(actor, parameter, input), [(input as Input<'role'>).role]),
  }),
  defineRoute({
    method: 'DELETE',
    path: '/admin/users/:user/roles',
    summary: 'Take back one granted role',
    caller: 'admin',
    query: 'role',
    reply: oneUser,
    run: async ({ actor, parameter, input }) => ({ user: await ungrantRole(actor, parameter, input) }),
  }),
  defineRoute({
    method: 'DELETE',
    path: '/admin/users/:user/sessions',
    summary: "End all of a user's sessions",
    caller: 'admin',
    reply: nothing,
    run: ({ actor, parameter }) => revokeSessions(actor, { user: parameter }).then(() => ({})),
  }),
  defineRoute({
    method: 'GET',
    path: '/admin/bans',
    summary: 'List the bans on accounts that no user has',
    caller: 'admin',
    query: 'banPage',
    reply: () => z.object({ bans: z.array(z.object({ id: text, account: text.nullable(), bannedAt: time })) }),
    run: async ({ actor, input }) => ({ bans: await listBans(actor, input) }),
  }),
  defineRoute({
    method: 'DELETE',
    path: '/admin/bans/:id',
    summary: 'Lift one of those bans',
    caller: 'admin',
    reply: nothing,
    run: ({ actor, parameter }) => liftBan(actor, parameter).then(() => ({})),
  }),
  defineRoute({
    method: 'POST',
    path: '/admin/imports',
    summary: 'Import a CSV file or a list of addresses',
    caller: 'admin',
    query: 'importOptions',
    takesFile: true,
    reply: importResult,
    run: async ({ actor, exchange, input }) =>
      importUsers(actor, await readBytes(exchange.request, MAX_IMPORT_BYTES), input as ImportRequest),
  }),
  defineRoute({
    method: 'GET',
    path: '/admin/sessions',
    summary: 'List sessions',
    caller: 'admin',
    query: 'sessionSearch',
    reply: () => z.object({ sessions: z.array(listedSession()) }),
    run: async ({ actor, input }) => ({ sessions: await searchSessions(actor, input) }),
  }),
  defineRoute({
    method: 'DELETE',
    path: '/admin/sessions/:id',
    summary: 'End a session',
    caller: 'admin',
    reply: nothing,
    run: ({ actor, parameter }) => revokeSessions(actor, { id: parameter }).then(() => ({})),
  }),
]
