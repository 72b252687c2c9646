import type { Command } from 'commander'
import { processOperator } from '../engine/admin/operator.ts'
import { listRoles, type RolesOverview } from '../engine/admin/roles.ts'
import { AuthError, printable } from '../errors.ts'
import { type Columns, count, createProgress, print, printList } from './output.ts'
import { withAdmin } from './with-admin.ts'

interface Flags {
  json?: true
}

const COLUMNS: Columns<RolesOverview['roles'][number]> = {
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
    withAdmin(async (_, engine) => printList((await listRoles(processOperator(engine))).roles, COLUMNS, json)),
  )
  command('sync', "check every user's roles now; exits 1 if a chain could not be asked").action(sync)
  command('check', 'say which roles an account has now, and what the others would take')
    .argument('<account>', 'it need not be a user')
    .action(check)
}

function sync({ json }: Flags): Promise<void> {
  const progress = createProgress()
  return withAdmin(async (admin) => {
    const result = await admin.syncRoles({ onProgress: ({ users }) => progress(`${count(users, 'user')} checked…`) })
    const { users, changed, unanswered } = result
    await print(json ? JSON.stringify(result) : `Checked ${count(users, 'user')}. The roles of ${changed} changed.`)
    if (unanswered === 0) return
    const kept = `A chain could not be asked about ${count(unanswered, 'user')}. They keep the roles that they had.`
    throw new AuthError('CHAIN_UNAVAILABLE', kept)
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
