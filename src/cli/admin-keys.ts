import type { Command } from 'commander'
import type { AdminKey } from '../engine/admin/admin-keys.ts'
import { type Columns, print, printList } from './output.ts'
import { withAdmin } from './with-admin.ts'

const COLUMNS: Columns<AdminKey> = { ID: (key) => key.id, CREATED: (key) => key.createdAt, NAME: (key) => key.name }

export function addAdminKeyCommands(program: Command): void {
  const keys = program.command('admin-keys').description('manage the keys with which programs use the admin API')
  keys
    .command('create')
    .description('make a key, and print it this once')
    .argument('<name>', 'what it is for')
    .option('--json', 'print JSON')
    .action((name: string, { json }: { json?: true }) =>
      withAdmin(
        async (admin) => {
          const { id, key } = await admin.createAdminKey(name)
          await print(json ? JSON.stringify({ id, key }) : `Made admin key ${id}. It will not be shown again:\n${key}`)
        },
        { needsDatabase: false },
      ),
    )
  keys
    .command('list')
    .description('list the live keys')
    .option('--json', 'print JSON')
    .action(({ json }: { json?: true }) =>
      withAdmin(async (admin) => printList(await admin.listAdminKeys(), COLUMNS, json)),
    )
  keys
    .command('revoke')
    .description('end a key at once')
    .argument('<id>')
    .action((id: string) =>
      withAdmin((admin) => admin.revokeAdminKey(id).then(() => print(`Revoked admin key ${id}.`))),
    )
}
