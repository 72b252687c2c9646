export const TYPE_DEFS = /* GraphQL */ `
  "An ISO 8601 time."
  scalar DateTime
  "An EIP-155 chain id, as a number or decimal text. Some do not fit an Int."
  scalar ChainId
  "Any JSON value."
  scalar JSON

  type Query {
    "The signed-in user."
    me: User
    "The session that this request uses."
    session: Session
    "Your sessions and API tokens, newest first. Ended ones are included unless live is true."
    sessions(first: Int, after: String, live: Boolean): [Session!]
    "The apps that you have signed in to through OIDC."
    apps: [App!]
    "All that is stored about you."
    exportUser: JSON
    handoff(id: String!): HandoffStatus
    "Every user, oldest first, for admin accounts. after is the last id of the page before."
    users(first: Int, after: String): [User!]
  }

  type Mutation {
    "Starts a sign-in. expiresIn (seconds, up to a day) gives a multisig longer."
    createChallenge(address: String!, chainId: ChainId, expiresIn: Int): Challenge
    "Finishes a sign-in. Only a smart account needs to send the secret."
    solveChallenge(nonce: String!, signature: String!, secret: String): SessionOutput
    "Asks for a wallet on another device to approve a sign-in. url is a page in your origin."
    createHandoff(url: String, expiresIn: Int): Handoff
    createHandoffChallenge(id: String!, address: String!, chainId: ChainId): Challenge
    "Gives the code, to be typed on the device that asked."
    approveHandoff(id: String!, message: String!, signature: String!, secret: String!): String
    finishHandoff(id: String!, code: String!, secret: String!): SessionOutput
    "Ends the session that this request uses."
    signOut: Boolean
    "Creates an API token."
    createSession(session: SessionInput!): SessionOutput
    revokeSession(sessionId: String!): Session
    "Ends every other sign-in. API tokens stay."
    revokeOtherSessions: Boolean
    "A field that is left out stays, and null clears it."
    updateUser(name: String, email: String): User
    revokeApp(id: String!): Boolean
    "Erases you, where the site allows it."
    deleteUser: Boolean
    "A message for another key to sign, to be linked to this user."
    createLinkChallenge(address: String!, chainId: ChainId, move: Boolean): LinkChallenge
    linkAccount(message: String!, signature: String!): User
    "Also ends that account's sessions."
    unlinkAccount(account: String!): User
    "A five-minute token that another service can check against the JWKS."
    createAccessToken(audience: String!): AccessToken
  }

  type App {
    id: String!
    name: String!
    allowedAt: DateTime!
  }

  type Handoff {
    id: String!
    url: String!
    secret: String!
    expiresAt: DateTime!
  }

  type HandoffStatus {
    "waiting or approved."
    status: String!
    device: String!
  }

  type LinkChallenge {
    nonce: String!
    message: String!
    hex: String!
    expiresAt: DateTime!
  }

  type AccessToken {
    accessToken: String!
    expiresAt: DateTime!
  }

  type Challenge {
    nonce: String!
    message: String!
    "The message as personal_sign takes it."
    hex: String!
    secret: String!
    expiresAt: DateTime!
  }

  type SessionOutput {
    token: String!
    session: Session!
    user: User!
  }

  type User {
    id: ID!
    "The address that signed in. In the list of users, the oldest account's."
    address: String!
    prefixedAddress: String!
    "The CAIP-10 name that goes with address."
    account: String!
    accounts: [Account!]!
    name: String
    email: String
    ensName: String
    "Given by me alone, and null elsewhere."
    roles: [String!]
    createdAt: DateTime!
  }

  type Account {
    account: String!
    address: String!
  }

  input SessionInput {
    name: String!
    "* or comma-separated origins. https://*.app.example matches subdomains."
    allowedOrigins: String
    "Left out, a session's usual life. null is never."
    expiryDurationSeconds: Int
  }

  type Session {
    id: String!
    userId: ID!
    address: String!
    account: String!
    chainId: ChainId!
    "key or contract."
    method: String!
    roles: [String!]!
    name: String
    isUserCreated: Boolean!
    allowedOrigins: String
    createdAt: DateTime!
    "The same as address."
    createdBy: String!
    expiresAt: DateTime
    "The same as expiresAt."
    referenceExpiryDate: DateTime
    "The start of the token's SHA-256 in hex, to recognise it by."
    referenceTokenId: String!
    revokedAt: DateTime
    isHandedOff: Boolean
    device: String!
    clientAddress: String
    lastUsedAt: DateTime
  }
`
