import type { Command } from 'commander'
import { printable } from '../errors.ts'
import { count, print } from './output.ts'
import { withAdmin } from './with-admin.ts'

export function addMaintenanceCommands(program: Command): void {
  program
    .command('migrate')
    .description("bring the database's tables up to date")
    .action(() =>
      withAdmin(
        async (admin) => print(`Applied ${count(await admin.migrate(), 'migration')}. The database is up to date.`),
        { needsDatabase: false },
      ),
    )

  program
    .command('backup')
    .description('copy a SQLite database to a new file, safely while the server runs')
    .argument('<file>')
    .action((file: string) =>
      withAdmin(async (admin) => {
        await admin.backup(file)
        await print(`Backed up to ${printable(file)}.`)
      }),
    )

  program
    .command('keys')
    .description('manage the keys that sign access tokens')
    .command('rotate')
    .description('sign with a new key from now on; tokens already issued stay valid')
    .option('--revoke', 'withdraw the old keys too, and with them their tokens')
    .action(({ revoke = false }: { revoke?: boolean }) =>
      withAdmin(
        async (admin) => print(`Access tokens are now signed with key ${await admin.rotateKeys({ revoke })}.`),
        { needsSecret: true },
      ),
    )
}
