// The server names a mistake by its path in the rules. Here it is put at its field, in the words of the form.
import type { Path } from '../../../src/access/mistake.ts'
import type { ClientError } from '../../../src/client/index.ts'
import { splitList } from '../parts.tsx'
import { faultAt, fieldOf, type Part, type RoleForm } from './role-form.ts'
import { faultInJson } from './rule-json.ts'

interface Mistake {
  role: string
  /** Within that role's rule. */
  path: Path
  /** The rest of a sentence, such as `must be a list.` */
  fault: string
}

const WORDS: Record<string, string> = {
  url: 'Give the whole link, starting with https:// and with no spaces in it.',
  decimals: 'The decimals must be a whole number from 0 to 255.',
}

export function placeMistake(error: ClientError, role: string, edited: RoleForm | string): Error {
  const mistake = readMistake(error)
  if (mistake?.role !== role) return error
  const { path, fault } = mistake
  const key = path.filter((step) => typeof step === 'string').at(-1)
  if (typeof edited === 'string') {
    const subject = typeof path.at(-1) === 'string' ? `“${key}”` : 'This'
    return faultInJson(edited, path, `${subject} ${fault}`)
  }
  const [first, second] = path
  const isOfWhole = path.length === 1 && edited.wording && (edited.parts.length > 1 || edited.wording[key as 'url'])
  const part = isOfWhole ? undefined : edited.parts[first === edited.combine ? Number(second) : 0]
  if (part && key === 'accounts')
    return faultAt(fieldOf(part, key), describeBadAddress(part, Number(path.at(-1)), fault))
  const words = fault.startsWith('must be a whole number above')
    ? 'NFTs and items come only in whole numbers.'
    : undefined
  return faultAt(fieldOf(part, String(key)), words ?? WORDS[String(key)] ?? `This ${fault}`)
}

/** A rule that was saved earlier can be at fault too, as when the server has lost its chain's endpoint. */
export function nameRoleAtFault(error: ClientError): ClientError {
  const mistake = readMistake(error)
  if (!mistake) return error
  const message = `First edit or remove the role “${mistake.role}”: something in it ${mistake.fault}`
  return Object.assign(new Error(message), error, { message, cause: error })
}

function readMistake(error: ClientError): Mistake | undefined {
  const { field = '', message } = (error.cause ?? error) as ClientError
  const steps = [...field.matchAll(/\.([\w-]+)|\."(.*?)"|\[(\d+)\]/g)]
  const [top, role, ...path] = steps.map(([, plain, quoted, index]) => plain ?? quoted ?? Number(index))
  if (top !== 'roles' || role === undefined) return undefined
  const place = field.slice('rules.'.length)
  return { role: String(role), path, fault: message.slice(message.indexOf(`${place} `) + place.length + 1) }
}

function describeBadAddress({ rule, typed }: Part, index: number, fault: string): string {
  const lines = typed?.split('\n') ?? ('accounts' in rule ? rule.accounts : [])
  const entries = lines.flatMap((line, place) => splitList(line).map((text) => ({ text, line: place + 1 })))
  const { text = '', line = 1 } = entries[index] ?? {}
  const start = `Line ${line}: “${text.slice(0, 100)}”`
  if (fault.includes('ENS name')) return `${start} is an ENS name. Put the address of its wallet here.`
  if (/0x[\da-f]{40}$/i.test(text)) return `${start} seems to have a typo. Copy the address again.`
  return `${start} is not a wallet’s address. Check that all of it was copied.`
}
