import type { Command } from 'commander'
import { describeAdmission, findAdmissionWarnings, findRefusal } from '../engine/admin/admission.ts'
import { processOperator } from '../engine/admin/operator.ts'
import { saveRules, showRules } from '../engine/admin/rules.ts'
import { type Engine, startingView } from '../engine/core/engine.ts'
import { refreshPolicy } from '../engine/roles/policy.ts'
import { printable } from '../errors.ts'
import { readRulesFile } from '../server/settings/rules-file.ts'
import { parseAccount } from '../verify/families.ts'
import { print, warn } from './output.ts'
import { withAdmin } from './with-admin.ts'

// Both must work on stored rules that this release cannot read, since they are how those are replaced.
export function addRuleCommands(program: Command): void {
  const rules = program.command('rules').description('read and replace the access rules that the console edits')
  rules
    .command('show')
    .description('print the rules, as a roles file')
    .action(() =>
      withAdmin(async (_, engine) => print(JSON.stringify((await showRules(processOperator(engine))).rules, null, 2)), {
        needsRules: false,
      }),
    )
  rules
    .command('set')
    .description('store the rules of a roles file; every server obeys them within five seconds')
    .argument('<file>')
    .action((file: string) => withAdmin((_, engine) => set(engine, file), { needsDatabase: false, needsRules: false }))
}

async function set(configured: Engine, file: string): Promise<void> {
  const { given } = readRulesFile(file, configured.config.rpc, 'rules set')
  // Those that are stored set the limit on their size, if they can be read.
  await refreshPolicy(configured).catch(() => {})
  // The server's own file may be stored ahead of a move to the console, so that there is no moment without a gate.
  const isOwnFile =
    configured.policy.source === 'file' && JSON.stringify(given) === JSON.stringify(configured.rules.given)
  const engine = isOwnFile ? { ...configured, policy: startingView('database') } : configured
  const operator = processOperator(engine)
  const { version } = await saveRules(operator, { rules: given, version: (await showRules(operator)).version })
  await print(`Saved version ${version} of the rules. ${printable(describeAdmission(engine))}`)
  if (isOwnFile) await print('To edit them in the console, remove ACCESS_RULES and restart the server.')
  else if (engine.policy.sourceInForce === 'file' && engine.policy.version === undefined)
    warn('They are not in force while a server runs with ACCESS_RULES. Remove that setting there, and restart it.')
  for (const warning of findAdmissionWarnings(engine)) warn(warning)
  for (const admin of engine.config.adminAccounts) {
    const refusal = await findRefusal(engine, parseAccount(admin))
    if (refusal) warn(`The admin ${printable(refusal)}`)
  }
}
