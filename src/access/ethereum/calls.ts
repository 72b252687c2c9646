// The `call` rule: the first word that a function returns is the amount held.
import type { Networks } from '../../chain/networks.ts'
import { type Asset, noSuchAsset, sum } from '../asset.ts'
import { mistake, type Path, show } from '../mistake.ts'
import { callForAmount, encodeCall } from './contract-call.ts'
import { readAddress, readLedger } from './ledger.ts'

const USER = '$address'
const REVERTS = 'reverts, which counts as zero. If it does so for members too, check its function'
const TYPE = /^(?:address|bool|string|bytes(?:[1-9]|[12]\d|3[0-2])?|u?int(\d{1,3}))$/

export function readCall(
  rule: Record<string, unknown>,
  decimals: number | undefined,
  path: Path,
  networks: Networks,
): Asset {
  const here = [...path, 'call']
  const [, chainId, written] = /^eip155:([1-9]\d{0,14}):(\w+)$/.exec(String(rule.call)) ?? []
  if (!written) throw mistake(here, `must be eip155:<chain>:0x…, not ${show(rule.call)}`)
  const [to, ledger] = [readAddress(written, here), readLedger(Number(chainId), here, networks)]
  const { signature, types } = readFunction(rule.function, [...path, 'function'])
  const args = readArguments(rule.args, types, [...path, 'args'])
  const argsFor = (owner: string): unknown[] => args.map((arg) => (arg === USER ? owner : arg))
  const id = `eip155:${chainId}:${to} ${signature} ${JSON.stringify(args.map(String))}`

  return {
    id,
    ledger,
    isWhole: !decimals,
    describe: (min) =>
      `${min === '1' && !decimals ? 'a yes' : `at least ${min}`} from ${signature} at ${to} on ${ledger.name}`,
    async read(within, addresses, block) {
      const state = { chain: ledger.chainOf(within), block }
      const answers = await Promise.all(
        addresses.map((owner) => callForAmount(state, to, encodeCall(signature, argsFor(owner)))),
      )
      if (answers.includes(undefined)) throw noSuchAsset(id, 'returns nothing that is an amount, or runs out of gas')
      // Some contracts revert for a stranger, so that counts as zero.
      const amounts = answers.filter((answer) => typeof answer === 'bigint')
      const balance = { units: sum(amounts), decimals: decimals ?? 0 }
      return amounts.length > 0 ? balance : { ...balance, remark: REVERTS }
    },
  }
}

/** Takes it as Solidity writes it too, with spaces and the parameters' names. */
function readFunction(value: unknown, path: Path): { signature: string; types: string[] } {
  const [, name, list = ''] = /^\s*(?:function\s+)?([A-Za-z_$][\w$]*)\s*\(([^()]*)\)\s*$/.exec(String(value)) ?? []
  if (!name) throw mistake(path, `must be like isOwner(address), with nothing after the brackets, not ${show(value)}`)
  const types = list.split(',').map((parameter) => String(parameter.trim().split(/\s/)[0]).replace(/^u?int$/, '$&256'))
  for (const type of types) {
    const bits = Number(TYPE.exec(type)?.[1] ?? 8)
    if (TYPE.test(type) && bits % 8 === 0 && bits >= 8 && bits <= 256) continue
    throw mistake(path, `must take only addresses, numbers, booleans, bytes and strings, not ${show(type)}`)
  }
  return { signature: `${name}(${types.join()})`, types }
}

function readArguments(value: unknown, types: string[], path: Path): unknown[] {
  if (!Array.isArray(value) || value.length !== types.length)
    throw mistake(path, `must be a list of ${types.length}, to match the function`)
  const args = types.map((type, index) => readArgument(value[index], type, [...path, index]))
  // Otherwise the answer would be the same for everyone.
  if (!args.includes(USER)) throw mistake(path, `must hold "${USER}", which stands for the user's address`)
  return args
}

function readArgument(value: unknown, type: string, path: Path): unknown {
  if (type === 'address') return value === USER ? value : readAddress(String(value), path)
  const isText = typeof value === 'string' && value !== USER
  // JSON would already have rounded a larger number.
  const isNumber = Number.isSafeInteger(value) || (isText && /^(?:-?\d+|0x[\da-f]+)$/i.test(value))
  const isBytes = isText && /^0x(?:[\da-f]{2})*$/i.test(value)
  const fits = type.includes('int')
    ? isNumber
    : type === 'bool'
      ? typeof value === 'boolean'
      : type === 'string'
        ? isText
        : isBytes
  try {
    const arg = type.includes('int') && fits ? BigInt(value as string) : value
    if (fits && encodeCall(`f(${type})`, [arg])) return arg
  } catch {
    // It is out of its type's range.
  }
  throw mistake(
    path,
    `must be a ${type}${type.includes('int') ? ', in quotes if it is large' : ''}, not ${show(value)}`,
  )
}
