// The tokens, the users and the rules that the role sync is measured on.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import solc from 'solc'
import { encodeFunctionData, toHex } from 'viem'
import { multicall3Bytecode } from '../node_modules/viem/_esm/constants/contracts.js'
import { check } from '../report.js'
import { folder, runCommand, WALLETGATE } from '../servers.js'
import { addressOf } from '../wallets.js'

const MINTS_AT_ONCE = 250
const GAS_FOR_MINTS = 16_000_000
const BLOCK_GAS = 30_000_000
const ROWS_AT_ONCE = 250_000
const SOURCE = `pragma solidity ^0.8.20;
import "@openzeppelin/contracts/token/ERC721/ERC721.sol";
import "@openzeppelin/contracts/token/ERC1155/ERC1155.sol";
contract Pass is ERC721("Pass", "PASS") {
  function mint(address[] calldata to, uint[] calldata ids) external { for (uint i; i < to.length; i++) _mint(to[i], ids[i]); }
}
contract Badges is ERC1155("") {
  function mint(address[] calldata to, uint[] calldata ids) external { for (uint i; i < to.length; i++) _mint(to[i], ids[i], 1, ""); }
}`

/** A size from the environment, or else the full one times BENCH_SCALE. */
export function sizeOf(name, full) {
  const size = Number(process.env[name] ?? Math.ceil(full * Number(process.env.BENCH_SCALE ?? 1)))
  if (!Number.isInteger(size) || size < 1) throw new Error(`${name} must be a whole number above 0.`)
  return size
}

export const addressesUpTo = (count) => Array.from({ length: count }, (_, index) => addressOf(index))

export async function addMulticall({ call }) {
  const code = await call('eth_call', { data: multicall3Bytecode })
  await call('anvil_setCode', '0xcA11bde05977b3631167028862bE2a173976CA11', code)
}

function compile(name) {
  const outputSelection = { tokens: { [name]: ['abi', 'evm.deployedBytecode'] } }
  const settings = { optimizer: { enabled: true }, outputSelection }
  const input = JSON.stringify({ language: 'Solidity', sources: { tokens: { content: SOURCE } }, settings })
  const read = (path) => ({ contents: readFileSync(`node_modules/${path}`, 'utf8') })
  return JSON.parse(solc.compile(input, { import: read })).contracts.tokens[name]
}

/** Gives each holder the id at the same place. It takes one block, since anvil keeps a copy of the state for each. */
export async function deployToken({ call }, name, holders, ids = holders.map((_, index) => index)) {
  const { abi, evm } = compile(name)
  const [to, [from]] = [addressOf(name), await call('eth_accounts')]
  await call('anvil_setCode', to, `0x${evm.deployedBytecode.object}`)
  await call('evm_setAutomine', false)
  await call('evm_setBlockGasLimit', toHex(GAS_FOR_MINTS * Math.ceil(holders.length / MINTS_AT_ONCE)))
  let last
  for (let at = 0; at < holders.length; at += MINTS_AT_ONCE) {
    const args = [holders, ids].map((list) => list.slice(at, at + MINTS_AT_ONCE))
    const data = encodeFunctionData({ abi, functionName: 'mint', args })
    last = await call('eth_sendTransaction', { from, to, data, gas: toHex(GAS_FOR_MINTS) })
  }
  await call('evm_mine')
  check((await call('eth_getTransactionReceipt', last))?.status === '0x1', 'the tokens were not minted')
  await call('evm_setBlockGasLimit', toHex(BLOCK_GAS))
  await call('evm_mine')
  return to
}

export async function importUsers(url, addresses) {
  const path = join(folder, 'addresses.txt')
  for (let at = 0; at < addresses.length; at += ROWS_AT_ONCE) {
    writeFileSync(path, addresses.slice(at, at + ROWS_AT_ONCE).join('\n'))
    await runCommand(WALLETGATE, url, 'users', 'import', path)
  }
}

/** Walletgate under these rules, with no sync but those that are asked for. */
export function withRules(rules, endpoint) {
  const path = join(folder, 'rules.json')
  writeFileSync(path, JSON.stringify(rules))
  return { ...WALLETGATE, env: { ACCESS_RULES: path, RPC_URL_1: endpoint, ROLE_SYNC_PERIOD: 'off' } }
}

/** The role must have these members, and no other. */
export async function checkMembers(kind, url, role, expected) {
  const file = await runCommand(kind, url, 'users', 'export', '--has-role', role)
  const members = new Set(file.toLowerCase().match(/0x[\da-f]{40}/g))
  const missing = expected.filter((address) => !members.has(address.toLowerCase())).length
  const what = `"${role}" has ${members.size} members, and lacks ${missing} of the ${expected.length} that it should have`
  check(missing === 0 && members.size === expected.length, what)
}

/** How many calls a logged anvil has been sent, of any method. */
export const countCalls = () => readFileSync(join(folder, 'log'), 'utf8').match(/^(?:eth|web3|net)_\w+$/gm)?.length ?? 0
