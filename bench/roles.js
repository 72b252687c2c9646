// The pass over everyone's roles, with one ERC-721 rule on anvil with Multicall3. One user in ten is a holder.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import solc from 'solc'
import { encodeFunctionData } from 'viem'
import { startAnvil } from './gate.js'
import { importByCommand, makeList, openAdminApi } from './imports.js'
import { load, prepareWallets, signIn } from './load.js'
import { multicall3Bytecode } from './node_modules/viem/_esm/constants/contracts.js'
import { startCluster } from './postgres.js'
import { check, median, ratio, table } from './report.js'
import { createDatabase, folder, startServer, WALLETGATE } from './servers.js'
import { addressOf } from './wallets.js'

const MOST = Math.ceil(100_000 * Number(process.env.BENCH_SCALE ?? 1))
const MINTS_AT_ONCE = 500
const SOURCE = `pragma solidity ^0.8.20;
import "@openzeppelin/contracts/token/ERC721/ERC721.sol";
contract Pass is ERC721("Pass", "PASS") {
  function mint(address[] calldata to) external { for (uint i; i < to.length; i++) _mint(to[i], uint160(to[i])); }
}`

async function deployPass({ call }) {
  const settings = {
    optimizer: { enabled: true },
    outputSelection: { pass: { Pass: ['abi', 'evm.deployedBytecode'] } },
  }
  const input = JSON.stringify({ language: 'Solidity', sources: { pass: { content: SOURCE } }, settings })
  const read = (path) => ({ contents: readFileSync(`node_modules/${path}`, 'utf8') })
  const { abi, evm } = JSON.parse(solc.compile(input, { import: read })).contracts.pass.Pass
  const [to, [from]] = [addressOf('pass'), await call('eth_accounts')]
  await call('anvil_setCode', to, `0x${evm.deployedBytecode.object}`)
  const multicall = await call('eth_call', { data: multicall3Bytecode })
  await call('anvil_setCode', '0xcA11bde05977b3631167028862bE2a173976CA11', multicall)
  const holders = Array.from({ length: MOST / 10 }, (_, index) => addressOf(index * 10))
  while (holders.length > 0) {
    const data = encodeFunctionData({ abi, functionName: 'mint', args: [holders.splice(0, MINTS_AT_ONCE)] })
    await call('eth_sendTransactionSync', { from, to, data, gas: '0x1c9c380' })
  }
  return to
}

const countCalls = () => readFileSync(join(folder, 'log'), 'utf8').match(/^eth_call$/gm)?.length ?? 0

/** The first pass after an import, which also writes an event for each holder. */
async function measure(kind, url, users) {
  await importByCommand(url, makeList(0, users))
  const server = await startServer(kind, url)
  const ask = await openAdminApi(server)
  const callsBefore = countCalls()
  let [megabytes, overview] = [0, {}]
  await ask('/roles/sync', 'POST')
  for (let turn = 0; !overview.lastSync; turn++) {
    await setTimeout(50)
    megabytes = Math.max(megabytes, server.megabytes())
    if (turn % 10 === 0) overview = await ask('/roles')
  }
  const { lastSync, roles } = overview
  check(
    lastSync.users === users && lastSync.unanswered === 0 && roles[0].count === users / 10,
    JSON.stringify(overview),
  )
  const seconds = (new Date(lastSync.finishedAt) - new Date(lastSync.startedAt)) / 1000
  return { server, ask, row: [seconds, countCalls() - callsBefore, megabytes] }
}

/** Against the mean of the rates before and after, since a pass cannot be turned on and off for each round. */
async function besidePass({ server, ask }) {
  async function rate() {
    const rates = []
    while (rates.length < 3) rates.push((await load(server, signIn, 2)).rate)
    server.resume()
    return median(rates)
  }
  await rate()
  const before = await rate()
  await ask('/roles/sync', 'POST')
  const during = await rate()
  check((await ask('/roles')).runningSync?.users > 0, 'the pass did not last through the rounds')
  while ((await ask('/roles')).runningSync) await setTimeout(1000)
  return ratio(during, (before + (await rate())) / 2)
}

export async function roles() {
  prepareWallets(MOST / 2)
  const [anvil, cluster] = [await startAnvil({ isLogged: true }), await startCluster()]
  const rules = join(folder, 'pass.json')
  writeFileSync(rules, JSON.stringify({ roles: { holder: { token: `eip155:1/erc721:${await deployPass(anvil)}` } } }))
  const kind = { ...WALLETGATE, env: { ACCESS_RULES: rules, RPC_URL_1: anvil.url, ROLE_SYNC_PERIOD: 'off' } }
  const stores = { SQLite: () => createDatabase(kind), PostgreSQL: (users) => cluster.createDatabase(`pass${users}`) }
  const rows = []
  for (const [name, create] of Object.entries(stores)) {
    for (const users of [MOST / 10, MOST]) {
      const measured = await measure(kind, await create(users), users)
      rows.push([name, users, ...measured.row, users === MOST ? await besidePass(measured) : ''])
      await measured.server.stop()
    }
  }
  for (const { stop } of [anvil, cluster]) await stop()
  table('The pass', ['', 'Users', 'Seconds', '`eth_call`s', 'Peak memory, MB', 'Sign-ins meanwhile'], rows)
}
