import type { Command } from 'commander'
import { describeAdmission, findAdmissionWarnings, findRefusal } from '../engine/admin/admission.ts'
import { processOperator } from '../engine/admin/operator.ts'
import { saveRules, showRules } from '../engine/admin/rules.ts'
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
    .action((file: string) =>
      withAdmin(
        async (_, engine) => {
          const operator = processOperator(engine)
          const { given } = readRulesFile(file, engine.config.rpc, 'rules set')
          const { version } = await saveRules(operator, { rules: given, version: (await showRules(operator)).version })
          await print(`Saved version ${version} of the rules. ${printable(describeAdmission(engine))}`)
          for (const warning of findAdmissionWarnings(engine)) warn(warning)
          for (const admin of engine.config.adminAccounts) {
            const refusal = await findRefusal(engine, parseAccount(admin))
            if (refusal) warn(`The admin ${printable(refusal)}`)
          }
        },
        { needsDatabase: false, needsRules: false },
      ),
    )
}
