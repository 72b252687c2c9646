import type { Command } from 'commander'
import { processOperator } from '../engine/admin/operator.ts'
import { countRoles, type RoleCount } from '../engine/admin/roles.ts'
import type { HeldLosses } from '../engine/core/store/brake.ts'
import { AuthError, printable } from '../errors.ts'
import { type Columns, count, createProgress, print, printList } from './output.ts'
import { withAdmin } from './with-admin.ts'

interface Flags {
  json?: true
  force?: true
}

const COLUMNS: Columns<RoleCount> = {
  ROLE: (role) => role.name,
  MEMBERS: (role) => String(role.count),
  FROM: (role) => (role.hasRule ? 'a rule or a grant' : 'a grant'),
  REQUIRED: (role) => (role.isRequired ? 'yes' : null),
}

export function addRoleCommands(program: Command): void {
  const roles = program.command('roles').description('see who has which role')
  const command = (name: string, description: string): Command =>
    roles.command(name).description(description).option('--json', 'print JSON')

  command('list', 'list the roles, with how many users have each').action(({ json }: Flags) =>
    withAdmin(async (_, engine) => printList(await countRoles(processOperator(engine)), COLUMNS, json)),
  )
  command('sync', "check every user's roles now; exits 1 if a chain could not be asked, or losses are held back")
    .option('--force', 'confirm the losses that are held back')
    .action(sync)
  command('check', 'say which roles an account has now, and what the others would take')
    .argument('<account>', 'it need not be a user')
    .action(check)
}

export function describeHeld({ role, losing }: HeldLosses): string {
  return (
    `${count(losing, 'member')} would lose the role "${role}". That is most of those who were checked, so it is held back. ` +
    'If they really no longer qualify, run `walletgate roles sync --force`. If they do, check the endpoints.'
  )
}

function sync({ json, force }: Flags): Promise<void> {
  const progress = createProgress()
  return withAdmin(async (admin) => {
    const onProgress = ({ users }: { users: number }): void => progress(`${count(users, 'user')} checked…`)
    const result = await admin.syncRoles({ force: force === true, onProgress })
    const { users, changed, unanswered, held } = result
    await print(json ? JSON.stringify(result) : `Checked ${count(users, 'user')}. The roles of ${changed} changed.`)
    const troubles = held.map(describeHeld)
    if (unanswered > 0)
      troubles.push(`A chain could not be asked about ${count(unanswered, 'user')}. They keep the roles that they had.`)
    if (troubles.length > 0) throw new AuthError(unanswered > 0 ? 'CHAIN_UNAVAILABLE' : 'CONFLICT', troubles.join(' '))
  })
}

function check(account: string, { json }: Flags): Promise<void> {
  return withAdmin(async (admin) => {
    const result = await admin.checkRoles(account)
    if (json) return print(JSON.stringify(result))
    await print(result.roles.length > 0 ? `Has: ${result.roles.join(', ')}` : 'Has no role.')
    for (const [role, takes] of Object.entries(result.missing))
      await print(`Lacks "${role}", which takes ${printable(takes)}.`)
  })
}
