#!/usr/bin/env node
import { Command } from 'commander'
import manifest from '../../package.json' with { type: 'json' }
import { loadEnv } from '../server/env.ts'
import { describeError } from '../server/log.ts'
import { serve } from '../server/serve.ts'
import { addAuditCommands } from './audit.ts'
import { inspect } from './inspect.ts'
import { count, print } from './output.ts'
import { addSessionCommands } from './sessions.ts'
import { addUserCommands } from './users.ts'
import { withAdmin } from './with-admin.ts'

const program = new Command('walletgate')
  .description('Wallet sign-in (ERC-4361). Settings come from the environment, and from .env in the working folder.')
  .version(manifest.version)
  .showHelpAfterError()

program
  .command('serve')
  .description('migrate the database, then serve')
  .action(() => serve(loadEnv()))

program
  .command('inspect')
  .description('explain a message, or the rule that it breaks; exits 1 if it is invalid')
  .argument('[file]', 'the message, or - for standard input', '-')
  .option('--signature <hex>', 'check this signature too; a smart account needs RPC_URL_<chain>')
  .action(async (file: string, { signature }: { signature?: string }) => {
    if (!(await inspect(file, signature))) process.exitCode = 1
  })

program
  .command('migrate')
  .description("bring the database's tables up to date")
  .action(() =>
    withAdmin(async (admin) =>
      print(`Applied ${count(await admin.migrate(), 'migration')}. The database is up to date.`),
    ),
  )

addUserCommands(program)
addSessionCommands(program)
addAuditCommands(program)

// As when piped into `head`.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? undefined : 1))

program.parseAsync().catch((error: unknown) => {
  process.stderr.write(`walletgate: ${describeError(error)}\n`, () => process.exit(1))
})
