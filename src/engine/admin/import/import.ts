import { AuthError } from '../../../errors.ts'
import { readInput } from '../../core/inputs.ts'
import type { ImportReport, Member } from '../../core/store/imports.ts'
import { type Operator, stampOf } from '../operator.ts'

export interface ImportResult extends ImportReport {
  /** Rows for an account that an earlier row had named. */
  repeated: number
  /** The first few accounts, as they were read. */
  sample: Pick<Member, 'account' | 'name' | 'email' | 'roles'>[]
}

export interface ImportRequest {
  /** Granted to everyone in the file. */
  roles?: string[]
  /** Reports what would change, and changes nothing. */
  dryRun?: boolean
  onProgress?(step: 'read' | 'stored', rows: number): void
}

export const MAX_IMPORT_BYTES = 64 * 1024 * 1024
const SAMPLE_ROWS = 5

export async function importUsers(
  operator: Operator,
  file: Uint8Array | string,
  request: ImportRequest,
): Promise<ImportResult> {
  const { roles, dryRun } = readInput('importOptions', request)
  if (file.length > MAX_IMPORT_BYTES) throw new AuthError('TOO_LARGE', 'An import can be up to 64 MiB. Split the file.')
  const { readMembers } = await import('./members.ts')
  const { members, repeated } = await readMembers(file, [...new Set(roles)], (rows) =>
    request.onProgress?.('read', rows),
  )
  const options = { isDryRun: dryRun === true, onProgress: (rows: number) => request.onProgress?.('stored', rows) }
  const report = await operator.engine.store.importUsers(members, options, stampOf(operator))
  const sample = members
    .slice(0, SAMPLE_ROWS)
    .map(({ account, name, email, roles }) => ({ account, name, email, roles }))
  return { ...report, repeated, sample }
}
