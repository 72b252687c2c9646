import { checkStatement } from '../message/fields.ts'
import { clientError } from './errors.ts'
import type { ClientOptions } from './types.ts'

interface Site {
  domain: string
  uri: string
  statement: string | undefined
}

/** The fields of a message that come from the page. Where there is none, or it is an installed app's, they name the server. */
export function describeSite({ statement, baseUrl }: Pick<ClientOptions, 'statement' | 'baseUrl'>): Site {
  const flaw = statement && checkStatement(statement)
  if (flaw) {
    const error = clientError('BAD_REQUEST', `This site's statement option is wrong: ${flaw[1]}.`)
    // It is the developer's to mend, and a wallet kit would swallow it.
    console.error(error)
    throw error
  }
  const { host, origin } = isWebPage() ? location : new URL(String(baseUrl))
  return { domain: host, uri: origin, statement: statement || undefined }
}

/** In ERC-4361 no scheme means https, and Brave holds a page to that. */
export function schemeOf({ uri }: Site): string | undefined {
  return uri.startsWith('http:') ? 'http' : undefined
}

export function isWebPage(): boolean {
  return Boolean(globalThis.location?.protocol.startsWith('http'))
}
