import { AuthError } from '../../../errors.ts'
import { checkNames } from '../../../util/known-names.ts'
import { readInput } from '../../core/inputs.ts'
import type { ImportOptions, ImportReport, KeptValue, Member } from '../../core/store/imports.ts'
import { findRoleSlips } from '../../roles/in-use.ts'
import { type Operator, stampOf } from '../operator.ts'
import { describeLoss } from './warnings.ts'

export interface ImportResult extends ImportReport {
  /** Rows for an account that an earlier row had named. */
  repeated: number
  /** The first few accounts, as they were read, but with a user's own name or email where the file's is not stored. */
  sample: Pick<Member, 'account' | 'name' | 'email' | 'roles'>[]
  /** The columns and values that are not stored, balances of 0, and roles that look misspelt. Absent if there are none. */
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
  const roleTypos = [...(await findRoleSlips(engine, granted)), ...describeTwinRoles(granted)]
  const sample = members
    .slice(0, SAMPLE_ROWS)
    .map(({ account, name, email, roles }) => ({ account, name, email, roles }))

  function onKept(value: KeptValue): void {
    list.warnings.add('value', describeKept(value), value.member.line)
    const shown = sample.find(({ account }) => account === value.member.account)
    if (shown && value.field !== 'isDisabled') shown[value.field] = value.kept
  }

  const report = await storeMembers(operator, members, { isDryRun: dryRun === true, onKept }, onProgress)
  const warnings = [...list.warnings.list(), ...roleTypos]
  return { ...report, repeated: list.count - members.length, sample, ...(warnings.length > 0 && { warnings }) }
}

/** Where neither is in use yet, only the file itself shows that one of them is a typo. */
function describeTwinRoles(roles: string[]): string[] {
  const toKey = (role: string): string => role.toLowerCase().replace(/[_.:-]+$/, '')
  return roles.flatMap((role) => {
    const first = roles.find((other) => toKey(other) === toKey(role))
    return first === role ? [] : `The list grants both "${first}" and "${role}", which are two different roles.`
  })
}

function describeKept(value: KeptValue): string {
  const { member } = value
  if (value.field !== 'isDisabled')
    return describeLoss(value.field, member[value.field] ?? '', 'the user already has', value.kept)
  return member.isDisabled
    ? `${member.address} is not banned, since an import bans only new users. Ban this one yourself.`
    : `${member.address} stays banned, since an import lifts no ban.`
}

async function storeMembers(
  operator: Operator,
  members: Member[],
  options: Omit<ImportOptions, 'onProgress'>,
  onProgress: (step: 'stored', rows: number) => void,
): Promise<ImportReport> {
  let stored = 0
  function onStep(done: number): void {
    stored = done
    onProgress('stored', done)
  }
  try {
    return await operator.engine.store.importUsers(members, { ...options, onProgress: onStep }, stampOf(operator))
  } catch (error) {
    if (options.isDryRun || !(error instanceof AuthError)) throw error
    const cut = `The import was cut off after ${stored} of ${members.length} accounts. Run it again to finish it.`
    throw new AuthError(error.code, `${error.message} ${cut}`, { cause: error.cause })
  }
}
