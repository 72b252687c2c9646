import type { Command } from 'commander'
import { readLines } from './input.ts'
import { print } from './output.ts'
import { withAdmin } from './with-admin.ts'

export function addAuditCommands(program: Command): void {
  const audit = program.command('audit').description('export and verify the audit trail')
  audit
    .command('export')
    .description('print the trail as JSON Lines, oldest first')
    .action(() =>
      withAdmin(async (admin) => {
        for await (const entry of admin.exportAudit()) await print(JSON.stringify(entry))
      }),
    )

  audit
    .command('verify')
    .description('check every signature again; exits 1 on a mismatch')
    .argument('[file]', "an export, or - for standard input; by default the database's own trail")
    .option('--json', 'print JSON')
    .action((file: string | undefined, { json }: { json?: true }) =>
      withAdmin(
        async (admin) => {
          const report = await admin.verifyAudit(file === undefined ? undefined : readEntries(file))
          const { verified, unverifiable, erased, mismatches } = report
          if (mismatches.length > 0) process.exitCode = 1
          if (json) return print(JSON.stringify(report))
          for (const { row, reason } of mismatches) await print(`Row ${row}: ${reason}`)
          await print(
            `${verified} verified, ${mismatches.length} mismatched, ${unverifiable} unverifiable${erased ? `, ${erased} erased` : ''}.`,
          )
        },
        { needsDatabase: file === undefined },
      ),
    )
}

/** A line that is not JSON is passed on as it is, to be reported in its place. */
async function* readEntries(file: string): AsyncIterable<unknown> {
  for await (const line of readLines(file)) {
    if (line.trim() === '') continue
    let entry: unknown = line
    try {
      entry = JSON.parse(line)
    } catch {}
    yield entry
  }
}
