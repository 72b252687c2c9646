import type { Chains } from '../chain/chains.ts'
import { createNetworks } from '../chain/networks.ts'
import { AuthError, printable } from '../errors.ts'
import type { MessageFields } from '../message/fields.ts'
import { readRpc } from '../server/settings/connections.ts'
import { loadEnv } from '../server/settings/env.ts'
import { Findings } from '../server/settings/findings.ts'
import { dropByteOrderMark } from '../util/text.ts'
import { checkTimes } from '../verify/checks.ts'
import { familyOfMessage } from '../verify/families.ts'
import { readWhole } from './input.ts'
import { print } from './output.ts'

const EDITOR_MARKS: [description: string, remove: (text: string) => string][] = [
  ['starts with a byte-order mark', dropByteOrderMark],
  ['has CRLF line ends', (text) => text.replace(/\r\n?/g, '\n')],
  ['ends with a final newline', (text) => text.replace(/(?<!\n)\n+$/, '')],
]

/** Explains a message, and resolves to whether it is valid just as it is. */
export async function inspect(path: string, signature: string | undefined): Promise<boolean> {
  const original = await readWhole(path)
  let text = original
  for (const [description, remove] of EDITOR_MARKS) {
    if (remove(text) === text) continue
    await print(`Invalid: the text ${description}, which a server refuses. Explaining it without that.`)
    text = remove(text)
  }

  const family = familyOfMessage(text)
  let fields: MessageFields | undefined
  try {
    fields = family.parseMessage(text)
    await printFields(fields)
    family.checkSigner(fields)
    await noteTimes(fields)
    if (signature !== undefined) {
      const signed = { text, signature: signature.trim(), address: fields.address, chainId: fields.chainId }
      const { method, account, blockNumber } = await family.prove(signed, await loadChains())
      const how = method === 'key' ? 'made by the key of' : `approved at block ${blockNumber} by the contract`
      await print(`The signature is valid: ${how} ${account}.`)
    }
  } catch (error) {
    if (!(error instanceof AuthError)) throw error
    await print(`${error.code}: ${error.message}`)
    if (!fields) await pointAt(text, error)
    return false
  }
  if (text === original) await print(`This is a valid ${family.standard} message.`)
  return text === original
}

async function loadChains(): Promise<Chains> {
  const findings = new Findings()
  const rpc = readRpc(await loadEnv(findings), findings)
  findings.throwFaults()
  return createNetworks(rpc).chains
}

async function printFields(fields: MessageFields): Promise<void> {
  for (const [name, value] of Object.entries(fields)) {
    if (value === undefined) continue
    await print(`${name.padEnd(16)}${[value].flat().join(`\n${' '.repeat(16)}`) || '(empty)'}`)
  }
  await print('')
}

// A message from last week is still a well-formed one.
async function noteTimes(fields: MessageFields): Promise<void> {
  try {
    checkTimes(fields, Date.now())
  } catch (error) {
    await print(`Note: ${(error as AuthError).message}`)
  }
}

async function pointAt(text: string, { line = 0, column = 1 }: AuthError): Promise<void> {
  const source = text.split('\n')[line - 1]
  if (source === undefined) return
  const start = Math.max(0, column - 60)
  await print(`\n  ${printable(source.slice(start, start + 100))}`)
  await print(`  ${' '.repeat(printable(source.slice(start, column - 1)).length)}^`)
}
