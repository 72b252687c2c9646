import { expect, it } from 'vitest'
import { clientError } from '../client/errors.ts'
import { wordError } from './error-words.ts'

it.each([
  'NONCE_MISMATCH',
  'BINDING_MISSING',
  'EXPIRED_MESSAGE',
  'INVALID_SIGNATURE',
  'RPC_NOT_CONFIGURED',
  'ORIGIN_FORBIDDEN',
  'DOMAIN_MISMATCH',
  'NOT_AUTHENTICATED',
  'BAD_REQUEST',
  'NOT_FOUND',
  'CHAIN_UNAVAILABLE',
  'A_LATER_CODE',
])("keeps the server's message for %s from the user", (code) => {
  const words = wordError(clientError(code, 'Set RPC_URL_1, and send the nonce in bearer mode.', { status: 400 }))
  expect(words).toMatch(/^[A-Z][^_]+\.$/)
  expect(words).not.toMatch(/nonce|bearer/)
})

it('passes on a refusal that says what is needed', () => {
  expect(wordError(clientError('ACCESS_DENIED', 'It takes a Club pass.', { status: 403 }))).toBe(
    'It takes a Club pass.',
  )
})
