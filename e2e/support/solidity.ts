import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import solc from 'solc'

/** Each contract of a source, as `chain.deploy` takes it. Imports are read from the installed packages. */
export function compile(content: string) {
  const input = {
    language: 'Solidity',
    sources: { source: { content } },
    settings: { outputSelection: { source: { '*': ['abi', 'evm.bytecode.object'] } } },
  }
  const resolve = (path) => ({ contents: readFileSync(createRequire(import.meta.url).resolve(path), 'utf8') })
  const { contracts, errors } = JSON.parse(solc.compile(JSON.stringify(input), { import: resolve }))
  if (!contracts) throw new Error(errors.map(({ formattedMessage }) => formattedMessage).join('\n'))
  return Object.fromEntries(
    Object.entries(contracts.source).map(([name, { abi, evm }]) => [
      name,
      { abi, bytecode: `0x${evm.bytecode.object}` },
    ]),
  )
}
