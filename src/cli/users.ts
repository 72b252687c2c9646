import type { Command } from 'commander'
import type { Admin } from '../engine/admin/admin.ts'
import { findGrantWarnings } from '../engine/admin/admission.ts'
import { MAX_IMPORT_BYTES } from '../engine/admin/import/import.ts'
import type { ManagedUser } from '../engine/admin/users.ts'
import { AuthError } from '../errors.ts'
import { parseAccount } from '../verify/families.ts'
import { readBytes, repeated } from './input.ts'
import { type Columns, count, createProgress, print, printList, warn, write } from './output.ts'
import { withAdmin } from './with-admin.ts'

interface Flags {
  json?: true
  role?: string[]
  erase?: true
  dryRun?: true
}

const HAS_ROLE = 'only those who have this role, by its rule or by a grant'

const accountsOf = (user: ManagedUser): string => user.accounts.map(({ account }) => account).join(' ')

const COLUMNS: Columns<ManagedUser> = {
  ID: (user) => user.id,
  ACCOUNTS: accountsOf,
  STATUS: (user) => (user.disabledAt ? 'disabled' : 'active'),
  CREATED: (user) => user.createdAt,
  NAME: (user) => user.name,
  GRANTED: (user) => user.roles.join() || null,
  ROLES: (user) => user.currentRoles.join() || null,
}

export function addUserCommands(program: Command): void {
  const users = program.command('users').description('list and manage users')
  users
    .command('list')
    .description('list users, oldest first')
    .argument('[search]', "an id, an app's username, words of a name or email, or an address's start or end")
    .option('--role <name>', 'only those who were granted this role')
    .option('--has-role <name>', HAS_ROLE)
    .option('--disabled', 'only those who are banned')
    .option('--json', 'print JSON')
    .action(
      (q: string | undefined, { json, ...filter }: { role?: string; hasRole?: string; disabled?: true; json?: true }) =>
        withAdmin((admin) => printList(admin.listUsers({ q, ...filter }), COLUMNS, json)),
    )

  const change = (name: string, description: string): Command =>
    users
      .command(name)
      .description(description)
      .argument('<account>', 'an address, eip155:<chain>:0x… for a smart account, or a user id')
      .option('--json', 'print the user as JSON')

  change('add', 'register an account ahead of its first sign-in')
    .option('--role <name>', 'grant this role too; repeat it for more', repeated)
    .action((account: string, flags: Flags) =>
      letIn('Added', flags, (admin) => admin.addUser(account, { roles: flags.role })),
    )
  change('grant', 'give a role, and register the account if it is new')
    .argument('<role>')
    .action((account: string, role: string, flags: Flags) =>
      letIn('Granted the role to', { ...flags, role: [role] }, (admin) => admin.grantRole(account, role)),
    )
  change('ungrant', 'take back a granted role')
    .argument('<role>')
    .action((account: string, role: string, flags: Flags) =>
      apply('Took the role from', flags, (admin) => admin.ungrantRole(account, role)),
    )
  change('disable', 'ban an account, whether or not it has signed in, and end its sessions').action(
    (account: string, flags: Flags) => apply('Disabled', flags, (admin) => admin.disableUser(account)),
  )
  change('enable', 'lift a ban').action((account: string, flags: Flags) =>
    withAdmin(async (admin) => {
      const { disabledAt } = await admin.getUser(account)
      await printChange(disabledAt ? 'Enabled' : 'There was no ban on', await admin.enableUser(account), flags)
    }),
  )
  change('delete', 'delete a user with their accounts and sessions; a ban stays')
    .option('--erase', 'also blank their accounts, messages and signatures in the audit trail')
    .action((account: string, flags: Flags) =>
      apply(flags.erase ? 'Erased' : 'Deleted', flags, (admin) => admin.deleteUser(account, { erase: flags.erase })),
    )

  users
    .command('import')
    .description('register the accounts in a CSV file, a plain list or a JSON array, unless any row is bad')
    .argument('<file>', 'up to 500,000 rows and 64 MiB, or - for standard input')
    .option('--role <name>', 'grant this role to all of them; repeat it for more', repeated)
    .option('--dry-run', 'say what would change, and change nothing')
    .option('--json', 'print JSON')
    .action(importFile)
  users
    .command('export')
    .description('print the users as CSV that import reads')
    .option('--has-role <name>', HAS_ROLE)
    .action((filter: { hasRole?: string }) =>
      withAdmin(async (admin) => {
        for await (const line of admin.exportUsers(filter)) await write(line)
      }),
    )
}

function apply(done: string, flags: Flags, work: (admin: Admin) => Promise<ManagedUser>): Promise<void> {
  return withAdmin(async (admin) => printChange(done, await work(admin), flags))
}

function letIn(done: string, flags: Flags, work: (admin: Admin) => Promise<ManagedUser>): Promise<void> {
  return withAdmin(
    async (admin, engine) => {
      const user = await work(admin)
      await printChange(done, user, flags)
      for (const line of await findGrantWarnings(engine, user.accounts[0], flags.role)) warn(line)
    },
    { needsDatabase: false },
  )
}

function printChange(done: string, user: ManagedUser, { json }: Flags): Promise<void> {
  const who = user.id === accountsOf(user) ? `${user.id}, which has no user` : `user ${user.id} (${accountsOf(user)})`
  return print(json ? JSON.stringify(user) : `${done} ${who}.`)
}

async function importFile(path: string, { role: roles, dryRun, json }: Flags): Promise<void> {
  const file = await readBytes(path, MAX_IMPORT_BYTES)
  const progress = createProgress()
  // Stopping between two steps lets the import say how far it came, here and in the audit trail.
  let isStopped = false
  for (const signal of ['SIGINT', 'SIGTERM'])
    process.once(signal, () => {
      isStopped = true
    })
  await withAdmin(
    async (admin, engine) => {
      const onProgress = (step: string, rows: number): void => {
        if (isStopped) throw new AuthError('BAD_REQUEST', 'It was told to stop.')
        if (rows >= 10_000) progress(`${rows} rows ${step === 'stored' && dryRun ? 'compared' : step}…`)
      }
      const result = await admin.importUsers(file, { roles, dryRun, onProgress })
      const { added, updated, unchanged, repeated, sample, warnings = [] } = result
      const sums = `${added} added, ${updated} updated, ${unchanged} unchanged, ${count(repeated, 'repeated row')}.`
      await print(json ? JSON.stringify(result) : `${dryRun ? 'Dry run, so nothing was stored' : 'Imported'}: ${sums}`)
      const first = dryRun ? undefined : sample[0] && parseAccount(sample[0].account)
      for (const line of [...warnings, ...(await findGrantWarnings(engine, first))]) warn(line)
    },
    { needsDatabase: false },
  )
}
