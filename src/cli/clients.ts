import type { Command } from 'commander'
import {
  addClient,
  type Client,
  type ClientCredentials,
  listClients,
  removeClient,
  rotateClientSecret,
} from '../engine/admin/clients.ts'
import { type Operator, processOperator } from '../engine/admin/operator.ts'
import { repeated } from './input.ts'
import { type Columns, print, printList, warn } from './output.ts'
import { withAdmin } from './with-admin.ts'

interface AddFlags {
  redirectUri: string[]
  public?: true
  role?: string[]
  skipConsent?: true
  postLogoutUri?: string[]
  backchannelLogoutUri?: string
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
  clients
    .command('add')
    .description('register an app, and print its secret this once')
    .argument('<name>', 'as its users will see it')
    .requiredOption('--redirect-uri <uri...>', "the app's callback")
    .option('--public', 'an app that can keep no secret, and so uses PKCE')
    .option('--role <name>', 'let in only those who have this role', repeated)
    .option('--skip-consent', 'do not ask users first, as for an app of your own')
    .option('--post-logout-uri <uri...>', 'where the app may send users after signing them out')
    .option('--backchannel-logout-uri <uri>', 'where the app hears that a session has ended')
    .option('--json', 'print JSON')
    .action((name: string, flags: AddFlags) => asOperator((operator) => add(operator, name, flags), false))
  clients
    .command('list')
    .description('list the apps')
    .option('--json', 'print JSON')
    .action(({ json }: { json?: true }) =>
      asOperator(async (operator) => printList(await listClients(operator), COLUMNS, json)),
    )
  clients
    .command('remove')
    .description('remove an app, and end its tokens')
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

async function add(operator: Operator, name: string, flags: AddFlags): Promise<void> {
  // Joined, several roles are refused as a name, and none is quietly dropped.
  const role = flags.role?.join()
  const credentials = await addClient(operator, {
    name,
    role,
    redirectUris: flags.redirectUri,
    isPublic: flags.public,
    skipsConsent: flags.skipConsent,
    postLogoutUris: flags.postLogoutUri,
    backchannelLogoutUri: flags.backchannelLogoutUri,
  })
  await printCredentials(operator, credentials, flags.json)
  if (role && !operator.engine.rules?.roles.has(role))
    warn(`No rule defines "${role}", so only those who are granted it can use this app.`)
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
