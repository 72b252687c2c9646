import { AuthError } from '../../../errors.ts'
import { checkNames } from '../../../util/known-names.ts'
import { readInput } from '../../core/inputs.ts'
import type { ImportReport, Member } from '../../core/store/imports.ts'
import { findRoleSlips } from '../../roles/in-use.ts'
import { type Operator, stampOf } from '../operator.ts'

export interface ImportResult extends Omit<ImportReport, 'unbanned'> {
  /** Rows for an account that an earlier row had named. */
  repeated: number
  /** The first few accounts, as they were read. */
  sample: Pick<Member, 'account' | 'name' | 'email' | 'roles'>[]
  /** What was passed over and might have been meant, and roles that look misspelt. Absent if there is neither. */
  warnings?: string[]
}

export interface ImportRequest {
  /** Granted to everyone in the file. */
  roles?: string[]
  /** Reports what would change, and changes nothing. */
  dryRun?: boolean
  /** If it throws, the import stops there. */
  onProgress?(step: 'read' | 'stored', rows: number): void
}

export const MAX_IMPORT_BYTES = 64 * 1024 * 1024
const SAMPLE_ROWS = 5
// Each is compared with every role in use.
const MAX_ROLES_CHECKED = 100

export async function importUsers(
  operator: Operator,
  file: Uint8Array | string,
  request: ImportRequest,
): Promise<ImportResult> {
  const { engine } = operator
  checkNames('importUsers', request, ['roles', 'dryRun', 'onProgress'])
  const { onProgress = () => {}, ...input } = request
  const { roles, dryRun } = readInput('importOptions', input)
  if (file.length > MAX_IMPORT_BYTES) throw new AuthError('TOO_LARGE', 'An import can be up to 64 MiB. Split the file.')
  const { readList } = await import('./list.ts')
  const list = await readList(engine, file, roles ?? [], (rows) => onProgress('read', rows))
  const members = [...list.members.values()]
  const granted = [...new Set([...list.roleSets.values()].flat())].slice(0, MAX_ROLES_CHECKED)
  const warnings = [...list.warnings.values(), ...(await findRoleSlips(engine, granted))]

  const { unbanned, ...report } = await storeMembers(operator, members, dryRun === true, onProgress)
  if (unbanned > 0)
    warnings.push(
      `Of those marked as disabled, ${unbanned} had an account already and stay enabled. Ban them one by one.`,
    )
  return {
    ...report,
    repeated: list.count - members.length,
    sample: members.slice(0, SAMPLE_ROWS).map(({ account, name, email, roles }) => ({ account, name, email, roles })),
    ...(warnings.length > 0 && { warnings }),
  }
}

async function storeMembers(
  operator: Operator,
  members: Member[],
  isDryRun: boolean,
  onProgress: (step: 'stored', rows: number) => void,
): Promise<ImportReport> {
  let stored = 0
  function onStep(done: number): void {
    stored = done
    onProgress('stored', done)
  }
  try {
    return await operator.engine.store.importUsers(members, { isDryRun, onProgress: onStep }, stampOf(operator))
  } catch (error) {
    if (isDryRun || !(error instanceof AuthError)) throw error
    const cut = `The import was cut off after ${stored} of ${members.length} accounts. Run it again to finish it.`
    throw new AuthError(error.code, `${error.message} ${cut}`, { cause: error.cause })
  }
}
