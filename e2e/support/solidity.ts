import { readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { cached } from './cache.ts'

const require = createRequire(import.meta.url)

/** Each contract of a source, as `chain.deploy` takes it. Imports are read from the installed packages. */
export function compile(content: string) {
  const input = JSON.stringify({
    language: 'Solidity',
    sources: { source: { content } },
    settings: { outputSelection: { source: { '*': ['abi', 'evm.bytecode.object'] } } },
  })
  const resolve = (path) => ({ contents: readFileSync(require.resolve(path), 'utf8') })
  const output = cached(input, (path) => writeFileSync(path, require('solc').compile(input, { import: resolve })))
  const { contracts, errors } = JSON.parse(readFileSync(output, 'utf8'))
  if (!contracts) throw new Error(errors.map(({ formattedMessage }) => formattedMessage).join('\n'))
  return Object.fromEntries(
    Object.entries(contracts.source).map(([name, { abi, evm }]) => [
      name,
      { abi, bytecode: `0x${evm.bytecode.object}` },
    ]),
  )
}
