// GraphQL and OIDC, each beside the plain route on the same server.
import { ROUNDS, SECONDS } from './http.js'
import { anySession, checkSession, expectAddress, load, prepareWallets, signIn, summarise } from './load.js'
import { check, interleave, ratio, table } from './report.js'
import { createDatabase, runCommand, startServer, WALLETGATE } from './servers.js'

const CALLBACK = 'https://app.example/callback'
const FORM = 'application/x-www-form-urlencoded'

async function askMe(server, connection) {
  const { cookie, address } = anySession(server)
  expectAddress(await connection.send('/graphql', cookie, '{"query":"{ me { id address } }"}'), address)
}

/** A new wallet's whole way into an app: the redirects, the sign-in page and its sign-in, and the code's exchange. */
export async function logIn(server, connection) {
  const { id, secret } = server.client
  const query = new URLSearchParams({
    client_id: id,
    redirect_uri: CALLBACK,
    response_type: 'code',
    scope: 'openid profile',
  })
  const cookies = []
  async function follow(to) {
    for (let url = new URL(to, 'http://localhost'); ; ) {
      if (url.href.startsWith(CALLBACK)) return url
      const { head } = await connection.send(url.pathname + url.search, cookies.join('; '))
      cookies.push(...Array.from(head.matchAll(/set-cookie: ([^;=]+=[^;]+)/gi), ([, cookie]) => cookie))
      const location = /location: (\S+)/i.exec(head)?.[1]
      if (!location) return url
      url = new URL(location, url)
    }
  }
  const page = await follow(`/oidc/authorize?${query}`)
  const { cookie, address } = await signIn(server, connection)
  cookies.push(cookie)
  const code = (await follow(page)).searchParams.get('code')
  const grant = { grant_type: 'authorization_code', code, redirect_uri: CALLBACK, client_id: id, client_secret: secret }
  const { body } = await connection.send('/oidc/token', undefined, String(new URLSearchParams(grant)), FORM)
  const claims = /"id_token":"[^.]+\.([^.]+)/.exec(body)?.[1] ?? ''
  check(Buffer.from(claims, 'base64url').includes(address), body)
}

/** A server that has an app. */
export async function startProvider() {
  const database = await createDatabase(WALLETGATE)
  const flags = ['--redirect-uri', CALLBACK, '--skip-consent', '--json']
  const added = await runCommand(WALLETGATE, database, 'clients', 'add', 'App', ...flags)
  return { ...(await startServer(WALLETGATE, database)), client: JSON.parse(added) }
}

export async function protocols() {
  prepareWallets(60_000)
  const server = await startProvider()
  const rows = []
  for (const [name, ...operations] of [
    ['A whole OIDC login, against a sign-in', signIn, logIn],
    ["GraphQL's me, against a session check", checkSession, askMe],
  ]) {
    const [plain, ours] = (await interleave(operations, ROUNDS, (each) => load(server, each, SECONDS))).map(summarise)
    rows.push([name, ours.rate, ours.p99, ratio(ours.rate, plain.rate)])
  }
  await server.stop()
  table('Other protocols', ['', 'A second', 'p99, ms', 'Ratio'], rows)
}
