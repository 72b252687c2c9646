// The words in which a user is shown a ReCap, and how it sits in a message.
import type { MessageFields } from '../fields.ts'
import { checkRecap, decodeRecap, encodeRecap, invalidRecap, isRecapUri, type Recap } from './codec.ts'

const PREAMBLE = 'I further authorize the stated URI to perform the following actions on my behalf:'

/** The sentence with which a message's statement must end. */
export function translateRecap(recap: Recap): string {
  checkRecap(recap)
  return PREAMBLE + numbered(entriesOf(recap))
}

/**
 * Adds a ReCap to a message's fields: its URI as the last resource, and its translation to the statement.
 *
 * @example
 * const text = formatMessage(addRecap(fields, { att: { 'https://app.example/photos': { 'crud/read': [{}] } } }))
 */
export function addRecap(fields: MessageFields, recap: Recap): MessageFields {
  const { statement, resources = [] } = fields
  if (resources.some(isRecapUri)) throw invalidRecap('must be the only one, and these fields already have one')
  const translation = translateRecap(recap)
  return {
    ...fields,
    statement: statement ? `${statement} ${translation}` : translation,
    resources: [...resources, encodeRecap(recap)],
  }
}

/** A message's ReCap, if it has one. Throws `INVALID_RECAP` unless that is well formed, last and translated. */
export function readRecap({
  resources,
  statement = '',
}: Pick<MessageFields, 'resources' | 'statement'>): Recap | undefined {
  const index = resources?.findIndex(isRecapUri) ?? -1
  if (!resources || index < 0) return undefined
  if (index !== resources.length - 1) throw invalidRecap('must be the last resource, and the only ReCap')
  const recap = decodeRecap(resources[index] as string)
  if (!isTranslated(statement, recap)) throw invalidRecap('must be translated in full at the end of the statement')
  return recap
}

function entriesOf({ att }: Recap): string[] {
  return Object.keys(att)
    .sort()
    .flatMap((resource) => {
      const names = new Map<string, string[]>()
      for (const ability of Object.keys(att[resource] ?? {}).sort()) {
        const [namespace = '', name = ''] = ability.split('/')
        if (!names.has(namespace)) names.set(namespace, [])
        names.get(namespace)?.push(`'${name}'`)
      }
      return [...names].map(([namespace, list]) => `'${namespace}': ${list.join(', ')} for '${resource}'.`)
    })
}

function numbered(entries: string[]): string {
  return entries.map((entry, index) => ` (${index + 1}) ${entry}`).join('')
}

/** WalletConnect sorts by other rules than the ERC's, so the same entries in another order will do. */
function isTranslated(statement: string, recap: Recap): boolean {
  const start = statement.lastIndexOf(PREAMBLE)
  const tail = statement.slice(start + PREAMBLE.length)
  const written = tail.split(/ \(\d+\) /).slice(1)
  return start >= 0 && tail === numbered(written) && unordered(written) === unordered(entriesOf(recap))
}

function unordered(entries: string[]): string {
  return entries
    .map((entry) => {
      const [, head, names = '', resource] = /^('[^' ]+': )((?:'[^' ]+', )*'[^' ]+')( for '[^ ]+)$/.exec(entry) ?? []
      return `${head}${names.split(', ').sort()}${resource}`
    })
    .sort()
    .join('\n')
}
