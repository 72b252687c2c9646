import ts from 'typescript'
import manifest from '../../package.json'

/** A line for each entry point of the built package, with the names that it exports. */
export function listExports() {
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
  return lines.sort().join('')
}
