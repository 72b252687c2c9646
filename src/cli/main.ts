#!/usr/bin/env node
import { Command } from 'commander'
import manifest from '../../package.json' with { type: 'json' }
import { loadEnv } from '../server/env.ts'
import { describeError } from '../server/log.ts'
import { serve } from '../server/serve.ts'
import { addAuditCommands } from './audit.ts'
import { inspect } from './inspect.ts'
import { addMaintenanceCommands } from './maintenance.ts'
import { addSessionCommands } from './sessions.ts'
import { addUserCommands } from './users.ts'

const program = new Command('walletgate')
  .description('Wallet sign-in (ERC-4361). Settings come from the environment, and from .env in the working folder.')
  .version(manifest.version)
  .showHelpAfterError()

program
  .command('serve')
  .description('migrate the database, then serve')
  // Redis and the metrics port would keep the process alive.
  .action(() => serve(loadEnv()).then(() => process.exit()))

program
  .command('inspect')
  .description('explain a message, or the rule that it breaks; exits 1 if it is invalid')
  .argument('[file]', 'the message, or - for standard input', '-')
  .option('--signature <hex>', 'check this signature too; a smart account needs RPC_URL_<chain>')
  .action(async (file: string, { signature }: { signature?: string }) => {
    if (!(await inspect(file, signature))) process.exitCode = 1
  })

addUserCommands(program)
addSessionCommands(program)
addAuditCommands(program)
addMaintenanceCommands(program)

// As when piped into `head`.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? undefined : 1))

program.parseAsync().catch((error: unknown) => {
  process.stderr.write(`walletgate: ${describeError(error)}\n`, () => process.exit(1))
})
