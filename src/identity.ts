// Who is signed in, as servers and browsers both see it.

export interface User {
  id: string
  name: string | null
  /** As the user typed it. It is not verified, and never signs in or links. */
  email: string | null
  ensName: string | null
  /** Oldest first. */
  accounts: { account: string; address: string }[]
  createdAt: string
}

export interface Session {
  id: string
  userId: string
  address: string
  /** The CAIP-10 name of what signed. Key your data on this or on `userId`, not on `address`. */
  account: string
  chainId: number
  method: 'key' | 'contract'
  roles: string[]
  name: string | null
  /** Whether this is an API token. */
  isUserCreated: boolean
  /** Present if the wallet that signed was on another device. */
  isHandedOff?: true
  allowedOrigins: string | null
  createdAt: string
  expiresAt: string | null
  revokedAt: string | null
}

/** A session as it stands in a list. */
export interface ListedSession extends Session {
  /** Such as "Firefox on Windows". */
  device: string
  clientAddress: string | null
  /** Right to within an hour. */
  lastUsedAt: string | null
}

export interface Identity {
  user: User
  session: Session
}
