import type { Command } from 'commander'
import type { ManagedUser } from '../engine/admin/admin.ts'
import { type Columns, print, printList } from './output.ts'
import { withAdmin } from './with-admin.ts'

const COLUMNS: Columns<ManagedUser> = {
  ID: (user) => user.id,
  ACCOUNTS: (user) => user.accounts.map(({ account }) => account).join(' '),
  STATUS: (user) => (user.disabledAt ? 'disabled' : 'active'),
  CREATED: (user) => user.createdAt,
  NAME: (user) => user.name,
}

const CHANGES = [
  ['add', 'addUser', 'Added', 'register an account ahead of its first sign-in'],
  ['disable', 'disableUser', 'Disabled', "end a user's sessions and refuse new ones"],
  ['enable', 'enableUser', 'Enabled', 'let a disabled user sign in again'],
  ['delete', 'deleteUser', 'Deleted', 'delete a user with their accounts and sessions; the audit trail stays'],
] as const

export function addUserCommands(program: Command): void {
  const users = program.command('users').description('list and manage users')
  users
    .command('list')
    .description('list users, oldest first')
    .option('--json', 'print JSON')
    .action(({ json }: { json?: true }) => withAdmin((admin) => printList(admin.listUsers(), COLUMNS, json)))

  for (const [name, method, done, description] of CHANGES) {
    users
      .command(name)
      .description(description)
      .argument('<account>', '0x… for a key account, eip155:<chain>:0x… for a contract account')
      .option('--json', 'print the user as JSON')
      .action((account: string, { json }: { json?: true }) =>
        withAdmin(
          async (admin) => {
            const user = await admin[method](account)
            await print(json ? JSON.stringify(user) : `${done} user ${user.id} (${COLUMNS.ACCOUNTS?.(user)}).`)
          },
          { needsDatabase: name !== 'add' },
        ),
      )
  }
}
