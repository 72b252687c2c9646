import type { Command } from 'commander'
import {
  addClient,
  type Client,
  type ClientCredentials,
  editClient,
  listClients,
  removeClient,
  rotateClientSecret,
} from '../engine/admin/clients.ts'
import { type Operator, processOperator } from '../engine/admin/operator.ts'
import { findRoleSlips } from '../engine/roles/in-use.ts'
import { repeated } from './input.ts'
import { type Columns, print, printList, warn } from './output.ts'
import { withAdmin } from './with-admin.ts'

/** `false` comes from a `--no-` flag of `edit`. */
interface Flags {
  name?: string
  redirectUri?: string[]
  public?: true
  role?: string[] | false
  skipConsent?: boolean
  postLogoutUri?: string[] | false
  backchannelLogoutUri?: string | false
  json?: true
}

const COLUMNS: Columns<Client> = {
  ID: (client) => client.id,
  NAME: (client) => client.name,
  KIND: (client) => (client.isPublic ? 'public' : 'confidential'),
  ROLE: (client) => client.role,
  'REDIRECT URIS': (client) => client.redirectUris.join(' '),
}

const asOperator = (work: (operator: Operator) => Promise<void>, needsDatabase = true): Promise<void> =>
  withAdmin((_, engine) => work(processOperator(engine)), { needsDatabase })

export function addClientCommands(program: Command): void {
  const clients = program.command('clients').description('manage the apps that sign in through OpenID Connect')
  withFieldFlags(clients.command('add').requiredOption('--redirect-uri <uri...>', "the app's callback"))
    .description('register an app, and print its secret this once')
    .argument('<name>', 'as its users will see it')
    .option('--public', 'an app that can keep no secret, and so uses PKCE')
    .action((name: string, flags: Flags) => asOperator((operator) => add(operator, { ...flags, name }), false))
  withFieldFlags(clients.command('edit').option('--redirect-uri <uri...>', "all of the app's callbacks"))
    .description('replace what the flags name; the id and secret stay')
    .argument('<id-or-name>')
    .option('--name <name>', 'as its users will see it')
    .option('--no-role', 'let in anyone who can sign in')
    .option('--no-skip-consent', 'ask users first')
    .option('--no-post-logout-uri', 'send users nowhere after signing them out')
    .option('--no-backchannel-logout-uri', 'send the app no logouts')
    .action((id: string, flags: Flags) => asOperator((operator) => edit(operator, id, flags)))
  clients
    .command('list')
    .description('list the apps')
    .option('--json', 'print JSON')
    .action(({ json }: { json?: true }) =>
      asOperator(async (operator) => printList(await listClients(operator), COLUMNS, json)),
    )
  clients
    .command('remove')
    .description('remove an app, and log its users out of it')
    .argument('<id-or-name>')
    .action((id: string) =>
      asOperator((operator) => removeClient(operator, id).then(() => print('Removed the client.'))),
    )
  clients
    .command('rotate-secret')
    .description("replace an app's secret; the old one stops at once")
    .argument('<id-or-name>')
    .option('--json', 'print JSON')
    .action((id: string, { json }: { json?: true }) =>
      asOperator(async (operator) => printCredentials(operator, await rotateClientSecret(operator, id), json)),
    )
}

function withFieldFlags(command: Command): Command {
  const addRole = (role: string, earlier: Flags['role']): string[] => repeated(role, earlier || [])
  return command
    .option('--role <name>', 'let in only those who have this role', addRole)
    .option('--skip-consent', 'do not ask users first, as for an app of your own')
    .option('--post-logout-uri <uri...>', 'where the app may send users after signing them out')
    .option('--backchannel-logout-uri <uri>', 'where the app hears that a session has ended')
    .option('--json', 'print JSON')
}

function toFields(flags: Flags): object {
  const orCleared = (value: unknown): unknown => (value === false ? null : value)
  return {
    name: flags.name,
    redirectUris: flags.redirectUri,
    // Joined, several roles are refused as a name, and none is quietly dropped.
    role: orCleared(Array.isArray(flags.role) ? flags.role.join() : flags.role),
    skipsConsent: flags.skipConsent,
    postLogoutUris: orCleared(flags.postLogoutUri),
    backchannelLogoutUri: orCleared(flags.backchannelLogoutUri),
  }
}

async function add(operator: Operator, flags: Flags): Promise<void> {
  const credentials = await addClient(operator, { ...toFields(flags), isPublic: flags.public })
  await printCredentials(operator, credentials, flags.json)
  await warnOfRole(operator, flags)
}

async function edit(operator: Operator, idOrName: string, flags: Flags): Promise<void> {
  const client = await editClient(operator, idOrName, toFields(flags))
  await (flags.json ? print(JSON.stringify(client)) : printList([client], COLUMNS, undefined))
  await warnOfRole(operator, flags)
}

async function warnOfRole({ engine }: Operator, flags: Flags): Promise<void> {
  for (const slip of await findRoleSlips(engine, flags.role || [])) warn(slip)
}

function printCredentials(
  { engine }: Operator,
  { id, secret }: ClientCredentials,
  asJson: true | undefined,
): Promise<void> {
  if (asJson) return print(JSON.stringify({ id, secret }))
  const lines = [`Issuer         ${engine.config.baseUrl}`, `Client id      ${id}`]
  return print(
    [...lines, ...(secret ? [`Client secret  ${secret}`, 'The secret will not be shown again.'] : [])].join('\n'),
  )
}
