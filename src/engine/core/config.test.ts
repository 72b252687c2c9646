import { afterEach, expect, it, vi } from 'vitest'
import { SECRET } from '../../../e2e/support/app.ts'
import { createAuth } from '../../index.ts'
import { sqliteStore } from '../../store/sqlite/index.ts'
import { readConfig } from './config.ts'

afterEach(() => vi.unstubAllEnvs())

it.each([
  [{ origins: undefined }, /^origins must be a list/],
  [{ origins: [] }, /^origins must name/],
  [{ origins: ['*'] }, /^origins must be an origin/],
  [{ origins: [undefined] }, /^origins must be an origin/],
  [{ origins: ['https://app.example/login'] }, /^origins must be an origin/],
  [{ secret: undefined }, /^secret is required in production/],
  [{ secret: 'hunter2' }, /^secret must be at least 32 characters long\.$/],
  [{ store: {} }, /^store must come from/],
  [{ signUpEnabled: false }, /^signUpEnabled is not an option/],
  [{ signupEnabled: 'false' }, /^signupEnabled must be true or false/],
  [{ signInStatement: 'Grüße' }, /^signInStatement breaks ERC-4361 at character 3: "ü"/],
  [{ challengePeriod: '10 parsecs' }, /^challengePeriod must be seconds or a duration/],
  [{ cookieDomain: 'pp.example' }, /^cookieDomain must be app.example or a parent/],
  [{ rpc: { 1: 'wss://rpc.example/key' } }, /^rpc for chain 1 must be an http\(s\) URL or an EIP-1193 provider\.$/],
])('will not start with %j', (options, message) => {
  const good = { store: sqliteStore(':memory:'), secret: SECRET, origins: ['https://app.example'] }
  expect(() => createAuth({ ...good, ...options })).toThrow(message)
})

it('needs no secret and opens sign-up only in development', () => {
  const options = { origins: ['http://localhost:3000/'] }
  expect(readConfig(options)).toMatchObject({ apiOrigin: 'http://localhost:3000', signupEnabled: true })
  expect(readConfig(options).secret).not.toBe(readConfig(options).secret)
  expect(readConfig({ origins: ['http://localhost.app.example'], secret: SECRET }).signupEnabled).toBe(false)
  vi.stubEnv('NODE_ENV', 'production')
  expect(() => readConfig(options)).toThrow(/secret is required/)
})

it.each([
  [90, 90],
  ['90', 90],
  ['15m', 900],
  ['1.5h', 5400],
  ['7 days', 604_800],
])('reads the duration %j', (given, seconds) => {
  expect(readConfig({ origins: ['http://localhost'], jwtExpirationPeriod: given }).jwtExpirationPeriod).toBe(
    seconds * 1000,
  )
})
