#!/usr/bin/env node
import { Command } from 'commander'
import manifest from '../../package.json' with { type: 'json' }
import { AuthError, printable } from '../errors.ts'
import { describeError } from '../server/log.ts'
import { serve } from '../server/serve.ts'
import { addAdminKeyCommands } from './admin-keys.ts'
import { addAuditCommands } from './audit.ts'
import { addClientCommands } from './clients.ts'
import { doctor } from './doctor/doctor.ts'
import { inspect } from './inspect.ts'
import { addMaintenanceCommands } from './maintenance.ts'
import { addRoleCommands } from './roles.ts'
import { addRuleCommands } from './rules.ts'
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
  .action(() => serve().then(() => process.exit()))

program
  .command('inspect')
  .description('explain a message, or the rule that it breaks; exits 1 if it is invalid')
  .argument('[file]', 'the message, or - for standard input', '-')
  .option('--signature <text>', 'check this signature too; a smart account needs RPC_URL_<chain>')
  .action(async (file: string, { signature }: { signature?: string }) => {
    if (!(await inspect(file, signature))) process.exitCode = 1
  })

program
  .command('doctor')
  .description(
    'check the settings, the database, each endpoint and each rule, and say who can get in; exits 1 on a fault',
  )
  .action(async () => {
    if (!(await doctor())) process.exitCode = 1
  })

addUserCommands(program)
addRoleCommands(program)
addRuleCommands(program)
addSessionCommands(program)
addAdminKeyCommands(program)
addClientCommands(program)
addAuditCommands(program)
addMaintenanceCommands(program)

// As when piped into `head`.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? undefined : 1))

program.parseAsync().catch((error: unknown) => {
  const faults: unknown[] = error instanceof AggregateError ? error.errors : [error]
  // A refusal of ours may have a line for each fault, and has escaped what it quotes.
  const linesOf = (fault: unknown): string[] =>
    fault instanceof AuthError && !fault.cause ? fault.message.split('\n').map(printable) : [describeError(fault)]
  const report = faults.flatMap(linesOf).map((line) => `walletgate: ${line}\n`)
  process.stderr.write(report.join(''), () => process.exit(1))
})
