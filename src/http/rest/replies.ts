// The shapes that replies are made of. Their types are inferred, since they are what holds each route to its reply.
import * as z from 'zod'
import { AUDIT_EVENTS } from '../../engine/core/store/audit.ts'
import type { Session, User } from '../../identity.ts'

export const text = z.string()
export const time = z.iso.datetime()
export const user = () =>
  z.object({
    id: text,
    name: text.nullable(),
    email: text.nullable(),
    ensName: text.nullable(),
    accounts: z.array(z.object({ account: text, address: text })),
    createdAt: time,
  }) satisfies z.ZodType<User>
export const session = () =>
  z.object({
    id: text,
    userId: text,
    address: text,
    account: text,
    chainId: z.int(),
    method: z.enum(['key', 'contract']),
    roles: z.array(text),
    name: text.nullable(),
    isUserCreated: z.boolean(),
    isHandedOff: z.literal(true).optional(),
    allowedOrigins: text.nullable(),
    createdAt: time,
    expiresAt: time.nullable(),
    revokedAt: time.nullable(),
  }) satisfies z.ZodType<Session>
export const listedSession = () =>
  session().extend({
    device: text,
    clientAddress: text.nullable(),
    lastUsedAt: time.nullable(),
  })
export const nothing = () => z.object({})
export const secret = () => text.optional().describe('In bearer and ticket mode.')
export const nonce = () => z.object({ nonce: text, expiresAt: time, secret: secret() })
export const challenge = () => nonce().extend({ message: text, hex: text })
export const signedIn = () =>
  z.union([
    z.object({ user: user(), session: session(), token: text.optional().describe('In bearer mode only.') }),
    z.object({ ticket: text }).describe('In ticket mode.'),
  ])
export const auditEntry = () =>
  z.object({
    id: z.int(),
    at: time,
    event: z.enum(AUDIT_EVENTS),
    userId: text.nullable(),
    account: text.nullable(),
    sessionId: text.nullable(),
    message: text.nullable(),
    signature: text.nullable(),
    blockNumber: z.int().nullable(),
    detail: text.nullable(),
    actor: text.nullable(),
    erasedAt: time.nullable(),
  })
