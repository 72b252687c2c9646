// Which users an operator asks for. Each part that is given must hold.

/** In lower case. Either may be empty. */
export interface AddressPart {
  start: string
  end: string
}

/** A user matches by the words, or by one of the addresses. */
export interface TextMatch {
  /** Each starts a word of the name, the email or the ENS name. */
  words: string[]
  addresses: AddressPart[]
  /** If it is known, the start of the address or name of every match. Indexes then find them. */
  prefix?: string | undefined
}

export interface UserFilter {
  id?: string | undefined
  text?: TextMatch | undefined
  grantedRole?: string | undefined
  /** By rule or by grant. */
  hasRole?: string | undefined
  isDisabled?: boolean | undefined
}

export interface Walk {
  /** How many matches are wanted. */
  first: number
  after?: string | undefined
  isNewestFirst?: boolean
}
