import { once } from 'node:events'
import { createServer as createPlainServer } from 'node:http'
import { createServer } from 'node:https'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { beforeAll, describe, expect, it } from 'vitest'
import { makeCertificate, OPENSSL } from '../../../e2e/support/certificate.ts'
import { startChain } from '../../../e2e/support/chain.ts'
import { deployUniversalResolver } from '../../../e2e/support/ens.ts'
import { later } from '../../../e2e/support/needs.ts'
import { startServer } from '../../../e2e/support/server.ts'
import { runSql } from '../../../e2e/support/stores.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'

describe.runIf(OPENSSL)('the Universal Resolver', () => {
  let [ens, server, allowed, other, plain] = []

  /** It answers with what it was asked about, unless its path or `fault` says otherwise. */
  async function startGateway(tls?) {
    const gateway = { heard: 0, origin: '', fault: undefined }
    async function answer(request, response) {
      gateway.heard++
      const [, mode, inPath] = request.url.split('/')
      const data = inPath ?? JSON.parse(await text(request)).data
      if (gateway.fault) return gateway.fault(response, data)
      if (mode === 'redirect') return response.writeHead(302, { location: `${other.origin}/echo/${data}` }).end()
      response
        .setHeader('content-type', 'application/json')
        .end(JSON.stringify({ data: mode === 'echo' ? data : '0x1234' }))
    }
    const listener = tls ? createServer(tls, answer) : createPlainServer(answer)
    await once(listener.listen(0, '127.0.0.1'), 'listening')
    later(() => listener.close().closeAllConnections())
    return Object.assign(gateway, { origin: `http${tls ? 's' : ''}://127.0.0.1:${listener.address().port}` })
  }

  beforeAll(async () => {
    const [chain, { file, ...tls }] = [await startChain(1), makeCertificate('IP:127.0.0.1')]
    ;[ens, allowed, other, plain] = await Promise.all([
      deployUniversalResolver(chain),
      startGateway(tls),
      startGateway(tls),
      startGateway(),
    ])
    const env = { ENS_ENABLED: '1', RPC_URL_1: chain.url, ENS_GATEWAYS: allowed.origin, DATABASE_URL: './a.db' }
    server = await startServer({ ...env, NODE_EXTRA_CA_CERTS: file })
  })

  const sql = (statement) => runSql(join(server.cwd, 'a.db'), statement)

  async function lookUp(name, urls?, depth = 0) {
    const [wallet, browser] = [newWallet(), server.visitor()]
    await ens.name(wallet, name, urls)
    if (depth > 0) await ens.nest(wallet, depth)
    const { user } = (await browser.signIn(wallet)).body
    await expect
      .poll(() => sql(`select id from walletgate_users where id = '${user.id}' and "ensCheckedAt" > 0`))
      .toHaveLength(1)
    const read = async () => (await browser.get('/auth/session')).body.user.ensName
    return { name: await read(), read }
  }

  it('has a stand-in that viem reads, on chain and off', async () => {
    const [near, far] = [newWallet(), newWallet()]
    await ens.name(near, 'near.eth')
    await ens.name(far, 'far.eth', [`${plain.origin}/echo/{data}`])
    await ens.nest(far, 1)
    expect([await ens.readByViem(near), await ens.readByViem(far)]).toEqual(['near.eth', 'far.eth'])
    plain.heard = 0
  })

  it('gives a name on chain, and one off chain by GET or POST, past a gateway that is not allowed', async () => {
    expect((await lookUp('near.eth')).name).toBe('near.eth')
    for (const path of ['/echo/{data}', '/echo'])
      expect((await lookUp('far.base.eth', [other.origin + path, allowed.origin + path])).name).toBe('far.base.eth')
    expect(other.heard).toBe(0)
  })

  it('follows a batch inside a batch, but not without end', async () => {
    const nested = async (depth) => (await lookUp('far.eth', [`${allowed.origin}/echo`], depth)).name
    expect([await nested(2), await nested(20)]).toEqual(['far.eth', null])
  })

  it('gives none that is not normalised or does not point back, and asks no other origin', async () => {
    expect((await lookUp('Shouty.eth')).name).toBeNull()
    const elsewhere = [other.origin, plain.origin, other.origin.replace('//', `//${allowed.origin.slice(8)}@`)]
    for (const start of [
      `${allowed.origin}/wrong`,
      `${allowed.origin}/redirect`,
      ...elsewhere.map((origin) => `${origin}/echo`),
    ])
      expect((await lookUp('far.eth', [`${start}/{data}`])).name).toBeNull()
    expect([other.heard, plain.heard]).toEqual([0, 0])
  })

  it.each([
    ['fails', (response) => response.writeHead(502).end()],
    ['sends too much', (response, data) => response.end(JSON.stringify({ data, padding: ' '.repeat(2 ** 21) }))],
    ['hangs', () => {}],
  ])('keeps a name, and delays no reply, while its gateway %s', async (_, fault) => {
    allowed.fault = undefined
    const { read } = await lookUp('far.eth', [`${allowed.origin}/echo`])
    Object.assign(allowed, { fault, heard: 0 })
    await sql('update walletgate_users set "ensCheckedAt" = 0')
    await expect.poll(async () => [await read(), allowed.heard]).toEqual(['far.eth', 1])
    expect((await lookUp('near.eth')).name).toBe('near.eth')
    expect([await read(), await sql('select "ensName" from walletgate_users where "ensCheckedAt" > 0')]).toEqual([
      'far.eth',
      [{ ensName: 'near.eth' }],
    ])
  })
})
