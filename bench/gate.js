// A token gate that every wallet passes, on a real local chain.
import { existsSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { check } from './report.js'
import { folder, freePort, launch, waitUntil } from './servers.js'
import { addressOf } from './wallets.js'

const ANVIL = resolve(`node_modules/@foundry-rs/anvil-linux-${process.arch.replace('x64', 'amd64')}/bin/anvil`)
const TOKEN = addressOf('token')
const RETURNS_ONE = '0x600160005260206000f3'

/** With `isLogged`, it names each method that it is asked in the log. */
export async function startAnvil({ isLogged = false } = {}) {
  if (!existsSync(ANVIL)) throw new Error('This part needs anvil: node scripts/ready.js --tools')
  const port = await freePort()
  const url = `http://127.0.0.1:${port}`
  const { stop } = launch('1', [ANVIL, '--port', port, '--chain-id', 1, ...(isLogged ? [] : ['--silent'])])
  async function call(method, ...params) {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
    const reply = await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body })
    const { result, error } = await reply.json()
    check(!error, `${method} ${error?.message}`)
    return result
  }
  await waitUntil(() => call('eth_chainId'))
  return { url, call, stop }
}

export async function withGate(kind) {
  const { url, call, stop } = await startAnvil()
  await call('anvil_setCode', TOKEN, RETURNS_ONE)
  await call('evm_mine')

  const rules = join(folder, 'gate.json')
  writeFileSync(rules, JSON.stringify({ require: 'holder', roles: { holder: { token: `eip155:1/erc721:${TOKEN}` } } }))
  return { ...kind, env: { ACCESS_RULES: rules, RPC_URL_1: url }, stopChain: stop }
}
