// A relying party made of `openid-client`, and a browser's part in its login without a browser.
import * as openid from 'openid-client'

export const CALLBACK = 'https://app.example/callback'

export async function addApp(
  server,
  flags: string[] = [],
  { prefix = '', authenticate = openid.ClientSecretBasic } = {},
) {
  const added = await server.command('clients', 'add', 'Wiki', '--redirect-uri', CALLBACK, '--json', ...flags)
  const { id, secret } = JSON.parse(added.stdout)
  const connect = (replica) =>
    openid.discovery(new URL(server.origin + prefix), id, undefined, secret ? authenticate(secret) : openid.None(), {
      execute: [openid.allowInsecureRequests, openid.enableNonRepudiationChecks],
      [openid.customFetch]: (url, init) => replica.site.fetch(new Request(url, init)),
    })
  const config = await connect(server)

  /** Starts a login. It gives where the browser came to rest: back at the app, or on one of our pages. */
  async function begin(browser, params = {}, { hasChecks = true } = {}) {
    const checks = hasChecks
      ? {
          pkceCodeVerifier: openid.randomPKCECodeVerifier(),
          expectedNonce: openid.randomNonce(),
          expectedState: 'a b&c',
        }
      : {}
    const proofs = hasChecks && {
      code_challenge: await openid.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
      code_challenge_method: 'S256',
      nonce: checks.expectedNonce,
      state: checks.expectedState,
    }
    const url = openid.buildAuthorizationUrl(config, {
      redirect_uri: CALLBACK,
      scope: 'openid profile email groups',
      ...proofs,
      ...params,
    })
    const go = async (to) => {
      const stop = await follow(server, browser, to)
      return {
        ...stop,
        error: stop.url.searchParams.get('error'),
        reload: () => go(stop.url),
        answer: async (body) => go((await browser.post(stop.url.pathname, body)).body.location),
        redeem: (by = config) => openid.authorizationCodeGrant(by, stop.url, checks),
      }
    }
    return go(url)
  }

  /** A whole login by a browser that is signed in. */
  async function logIn(browser, params?, options?) {
    const stop = await begin(browser, params, options)
    return (stop.screen ? await stop.answer({ userId: stop.screen.userId }) : stop).redeem()
  }

  /** Whether each of an app's four ways in still works. */
  async function probe(browser, tokens) {
    const outcome = (work) =>
      work.then(
        () => 'works',
        (error) => error.error ?? error.status ?? error.cause.status,
      )
    return {
      refresh: await outcome(openid.refreshTokenGrant(config, tokens.refresh_token)),
      userinfo: await outcome(openid.fetchUserInfo(config, tokens.access_token, openid.skipSubjectCheck)),
      introspection: await openid.tokenIntrospection(config, tokens.access_token).then(
        ({ active }) => active,
        ({ cause }) => cause.status,
      ),
      silent: await begin(browser, { prompt: 'none' }).then(({ error, screen, status }) =>
        screen ? status : (error ?? 'works'),
      ),
    }
  }
  return { id, secret, config, connect, begin, logIn, probe }
}

/** Follows redirects for as long as they stay on the server. */
export async function follow(server, browser, to) {
  for (let url = new URL(to), hops = 0; ; hops++) {
    if (hops > 20) throw new Error(`${to} redirects for ever.`)
    if (url.origin !== server.origin) return { url }
    const reply = await browser.get(url.pathname + url.search)
    const config = /data-config="([^"]+)"/.exec(reply.text)?.[1]
    if (reply.status !== 303) return { ...reply, url, screen: config && JSON.parse(decodeURIComponent(config)).screen }
    url = new URL(reply.headers.get('location'), url)
  }
}
