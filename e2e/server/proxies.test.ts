import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { request } from 'node:https'
import { connect } from 'node:net'
import { join } from 'node:path'
import { expect, it, vi } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { startChain } from '../support/chain.ts'
import { codeOf } from '../support/docs.ts'
import { findProgram, freePort, later, need, tempFolder } from '../support/needs.ts'
import { click } from '../support/page.ts'
import { launch, startServer } from '../support/server.ts'
import { deployTokens } from '../support/tokens.ts'
import { newWallet } from '../support/wallet.ts'

// Each runs the file that ships, with only its names, ports and certificate changed.
const PROXIES = {
  nginx(program, { folder, port, localise }) {
    const site = localise(readFileSync('deploy/nginx.conf', 'utf8'))
      .replaceAll('listen 443', `listen 127.0.0.1:${port}`)
      .replaceAll('/etc/ssl', folder)
    const temp = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
      .map((name) => `${name}_temp_path ${folder};`)
      .join(' ')
    writeFileSync(
      join(folder, 'nginx.conf'),
      `daemon off; master_process off; pid pid; events {} http { access_log off; ${temp}\n${site} }`,
    )
    return launch(program, ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'])
  },
  caddy(program, { folder, port, localise }) {
    const tls = `tls ${folder}/app.localhost.crt ${folder}/app.localhost.key`
    const site = localise(readFileSync('deploy/Caddyfile', 'utf8')).replace(
      /^(\S+\.localhost) \{/gm,
      `https://$1:${port} {\n bind 127.0.0.1\n ${tls}`,
    )
    writeFileSync(join(folder, 'Caddyfile'), `{\n admin off\n auto_https off\n}\n${site}`)
    return launch(program, ['run'], { cwd: folder, env: { HOME: folder } })
  },
}

async function startPlainApp() {
  const seen = []
  const server = createServer(({ url, method, headers }, response) => {
    if (url !== '/favicon.ico') seen.push({ url, method, headers })
    response.setHeader('content-type', 'text/html').end('<h1>The wiki</h1>')
  })
  server.on('upgrade', ({ url, headers }, socket) => {
    seen.push({ url, method: headers.upgrade })
    socket.destroy()
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  later(() => server.close().closeAllConnections())
  return { seen, port: server.address().port }
}

for (const [name, startProxy] of Object.entries(PROXIES)) {
  const program =
    need(findProgram(name), name, `apt-get install ${name}`) &&
    need(findProgram('openssl'), 'openssl', 'apt-get install openssl') &&
    findProgram(name)

  it.runIf(program && CHROMIUM)(`${name} opens a plain app to token holders only`, async () => {
    const [folder, port, app, chain, holder] = [
      tempFolder(),
      await freePort(),
      await startPlainApp(),
      await startChain(1),
      newWallet(),
    ]
    const { pass } = await deployTokens(chain)
    await chain.mined(pass.write.mint([holder.address, 1]))
    writeFileSync(
      join(folder, 'roles.json'),
      JSON.stringify({ roles: { member: { token: `eip155:1/erc721:${pass.address}` } } }),
    )
    const settings = codeOf('docs/guarding.md', 'ini')[0]
      .replace(/(https:.*)\.example/g, `$1.localhost:${port}`)
      .replace('.example', '.localhost')
    writeFileSync(join(folder, '.env'), settings)
    const server = await startServer({ RPC_URL_1: chain.url }, { cwd: folder })

    const files = ['-keyout', 'app.localhost.key', '-out', 'app.localhost.crt']
    const subject = ['-subj', '/CN=app.localhost', '-addext', 'subjectAltName=DNS:*.app.localhost']
    execFileSync('openssl', ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', ...files, ...subject], {
      cwd: folder,
      stdio: 'ignore',
    })
    const localise = (text) =>
      text
        .replaceAll('app.example', 'app.localhost')
        .replace(/:(3000|8080)\b/g, (_, usual) => `:${usual === '3000' ? server.port : app.port}`)
    const proxy = startProxy(program, { folder, port, localise })
    await vi.waitFor(async () => {
      const socket = connect(port, '127.0.0.1')
      await once(socket, 'connect').catch(() => Promise.reject(new Error(proxy.output.stderr)))
      socket.destroy()
    }, 60_000)

    const url = `https://wiki.app.localhost:${port}/a%20page?b=c&d=e%26f`
    async function visit(signer) {
      const { context, open } = await newProfile({ ignoreHTTPSErrors: true })
      await installWallet(context, signer)
      const page = await open(url)
      expect(new URL(page.url()).hostname).toBe('auth.app.localhost')
      await click(page, /^Sign in with/)
      await page.waitForURL(url)
      return page
    }
    await (await visit(newWallet()))
      .getByText('does not have the role "member", which takes at least 1 of the collection')
      .waitFor()
    expect(app.seen).toEqual([])

    const page = await visit(holder)
    await page.getByText('The wiki').waitFor()
    const post = (headers) =>
      page.evaluate(
        async (headers) => (await fetch('/edit', { method: 'POST', body: 'text', headers })).status,
        headers,
      )
    await page.evaluate("document.cookie = 'own=1; path=/'")
    expect(
      await post({
        'X-Auth-User': 'forged',
        'x-auth-roles': 'forged',
        X_Auth_Account: 'forged',
        'X-Forwarded-Uri': '/',
      }),
    ).toBe(200)
    expect(app.seen.at(-1)).toMatchObject({
      method: 'POST',
      headers: {
        'x-auth-address': holder.address,
        'x-auth-account': holder.account,
        'x-auth-roles': 'member',
        cookie: 'own=1',
      },
    })
    expect(await post({ 'X-Auth-Admin': 'forged' })).toBe(name === 'nginx' ? 403 : 200)

    await page.evaluate("new WebSocket('/socket')")
    await expect.poll(() => app.seen.at(-1)).toEqual({ url: '/socket', method: 'websocket' })
    const query = `?${'a'.repeat(7800)}`
    const { name: cookieName, value } = (await page.context().cookies()).find((each) => each.name.endsWith('.session'))
    const send = (method, path, headers) =>
      new Promise((resolve, reject) => {
        const host = `wiki.app.localhost:${port}`
        const options = {
          host: '127.0.0.1',
          port,
          servername: 'wiki.app.localhost',
          rejectUnauthorized: false,
          method,
          path,
        }
        request({ ...options, headers: { host, ...headers } }, (reply) => resolve(reply.resume()))
          .on('error', reject)
          .end()
      })
    const cookie = `${cookieName}=stale; own=1; ${cookieName}=${value}; last=2`
    expect((await send('GET', `/${query}`, { cookie })).statusCode).toBe(200)
    expect(app.seen.at(-1)).toMatchObject({ url: `/${query}`, headers: { cookie: 'own=1; last=2' } })
    expect((await send('GET', '/', { cookie: Array(5).fill(`${cookieName}=${value}`).join('; ') })).statusCode).toBe(
      200,
    )
    expect((await send('GET', `/${query}`)).headers.location).toMatch(new RegExp(`return_to=.*${port}%2F$`))

    const preflight = {
      origin: `https://auth.app.localhost:${port}`,
      'access-control-request-method': 'PUT',
      'x-auth-user': 'forged',
    }
    const statuses = [
      await send('OPTIONS', '/api', preflight),
      await send('OPTIONS', '/api', { ...preflight, origin: 'https://other.example' }),
      await send('OPTIONS', '/api', { origin: preflight.origin }),
      await send('GET', '/api', { ...preflight, 'x-forwarded-method': 'OPTIONS', 'x-original-method': 'OPTIONS' }),
    ].map(({ statusCode }) => statusCode)
    expect([statuses, app.seen.at(-1).method]).toEqual([[200, 403, 302, 302], 'OPTIONS'])
    expect(JSON.stringify(app.seen)).not.toMatch(/forged|walletgate\./)

    await page.goto(`https://auth.app.localhost:${port}`)
    await click(page, 'Sign out')
    await page.getByRole('heading', { name: 'Sign in' }).waitFor()
    await page.goto(url)
    expect(new URL(page.url()).hostname).toBe('auth.app.localhost')
  })
}
