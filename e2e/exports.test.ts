import ts from 'typescript'
import { expect, it } from 'vitest'
import manifest from '../package.json'

// Each name here is a promise. Add with care, and never remove one.
it('exports these values and types', async () => {
  const entries = Object.entries(manifest.exports).filter(([, target]) => target.types)
  const program = ts.createProgram(
    entries.map(([, { types }]) => types),
    { module: ts.ModuleKind.NodeNext, noLib: true, types: [] },
  )
  const checker = program.getTypeChecker()
  const lines = entries.map(([path, { types }]) => {
    const names = checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(types)))
      .map(({ name }) => name)
    return `walletgate${path.slice(1)}: ${names.sort().join(', ')}\n`
  })
  await expect(lines.sort().join('')).toMatchFileSnapshot('exports.txt')
})
