import type { Command } from 'commander'
import { printable } from '../errors.ts'
import { loadSettings } from '../server/settings/settings.ts'
import { copyDatabase } from '../server/storage.ts'
import { count, createProgress, print, warn } from './output.ts'
import { withAdmin } from './with-admin.ts'

export function addMaintenanceCommands(program: Command): void {
  program
    .command('migrate')
    .description("bring the database's tables up to date")
    .action(() =>
      withAdmin(
        async (admin) => print(`Applied ${count(await admin.migrate(), 'migration')}. The database is up to date.`),
        { needsDatabase: false, needsRules: false },
      ),
    )

  program
    .command('backup')
    .description('copy a SQLite database to a new file, safely while the server runs; it never migrates')
    .argument('<file>')
    .action((file: string) =>
      withAdmin(
        async (admin) => {
          await admin.backup(file)
          await print(`Backed up to ${printable(file)}.`)
        },
        { needsRules: false },
      ),
    )

  program
    .command('copy')
    .description('copy the SQLite database into an empty PostgreSQL one, and compare the two; stop the server first')
    .argument('<postgres-url>')
    .action(copy)

  program
    .command('keys')
    .description('manage the keys that sign access tokens and OIDC tokens')
    .command('rotate')
    .description('publish new keys, which sign once others have had time to learn them')
    .option('--revoke', 'sign with them at once, and withdraw the old keys and their tokens')
    .action(({ revoke = false }: { revoke?: boolean }) =>
      withAdmin(
        async (admin) =>
          print(
            `Access tokens will be signed with key ${await admin.rotateKeys({ revoke })} ${revoke ? 'from now on' : 'in 30 minutes'}.`,
          ),
        { needsSecret: true },
      ),
    )
}

async function copy(url: string): Promise<void> {
  const { database, secret } = await loadSettings('command')
  const progress = createProgress()
  const { rows, hasSourceChanged } = await copyDatabase(database, url, (table, done) =>
    progress(`${table}: ${count(done, 'row')}…`),
  )
  await print(`Copied ${count(rows, 'row')}, and each reads back the same. Now set DATABASE_URL to the PostgreSQL URL.`)
  if (!secret) await print('Set JWT_SECRET too, to the content of the .secret file beside the SQLite database.')
  if (hasSourceChanged) {
    warn(
      'The SQLite database was written to meanwhile, and those writes were not copied. Stop the server, and copy again into an empty database.',
    )
  }
}
