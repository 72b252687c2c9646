// What callers may send. REST, GraphQL and the methods all come through here, and OpenAPI is written from it.
import * as z from 'zod'
import { ROLE_NAME, ROLE_NAME_RULE } from '../../access/rules.ts'
import { AuthError } from '../../errors.ts'
import { checkNames } from '../../util/known-names.ts'
import { AUDIT_EVENTS } from './store/audit.ts'

const text = z.string('must be text')
const label = (max: number): z.ZodString =>
  text
    .trim()
    .min(1, 'must not be empty')
    .max(max, `must be at most ${max} characters long`)
    .refine((value) => !/[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069]/u.test(value), 'must not hold control characters')
const whole = (min: number, max: number, what: string): z.ZodInt => {
  const rule = `must be ${what} from ${min} to ${max}`
  return z.int(rule).min(min, rule).max(max, rule)
}
const NOT_AN_OBJECT = 'must be a JSON object'

const mode = z.enum(['cookie', 'bearer', 'ticket'], 'must be "cookie", "bearer" or "ticket"').nullish()
const expiresIn = whole(1, 86_400, 'whole seconds').nullish()
const signer = { address: text, chainId: whole(0, Number.MAX_SAFE_INTEGER, 'a whole number').nullish() }
const signed = { message: text, signature: text }
const flag = z.boolean('must be true or false').nullish()
const role = text.regex(ROLE_NAME, ROLE_NAME_RULE)
const roles = z.array(role, 'must be a list').max(100, 'must be at most 100 roles').nullish()
const uri = text.max(2000, 'must be at most 2,000 characters long')
const uris = z.array(uri, 'must be a list').max(50, 'must be at most 50 URIs')
const first = whole(1, 1000, 'a whole number').nullish()
const AFTER = 'must be the id of the last item of the page before'
const page = { first, after: z.uuid(AFTER).nullish() }
const numberedPage = { first, after: z.int(AFTER).nullish() }
const oneOf = <const Values extends readonly string[]>(values: Values): z.ZodEnum<z.core.util.ToEnum<Values[number]>> =>
  z.enum(values, `must be one of ${values.join(', ')}`)
const userFilter = { q: label(200).nullish(), role: role.nullish(), hasRole: role.nullish(), disabled: flag }
const order = oneOf(['oldest', 'newest']).nullish()
// The rules' own parser checks the rest, and names the place of a mistake.
const rules = z.looseObject({}, NOT_AN_OBJECT).refine((given) => 'roles' in given, 'must have roles')

const profileFields = {
  name: label(100).nullish(),
  email: label(254)
    .regex(/^[^\s@]+@[^\s@]+$/, 'must be an email address')
    .nullish(),
}

const clientFields = {
  name: label(100),
  redirectUris: uris.min(1, 'must name at least one URI'),
  role: role.nullish(),
  skipsConsent: flag,
  postLogoutUris: uris.nullish(),
  backchannelLogoutUri: uri.nullish(),
}

// Each is built at its first use, since building them all would slow the start.
const inputs = {
  nonce: () => z.object({ mode, expiresIn }, NOT_AN_OBJECT),
  challenge: () => z.object({ ...signer, mode, expiresIn }, NOT_AN_OBJECT),
  verify: () => z.object({ ...signed, secret: text.nullish() }, NOT_AN_OBJECT),
  handoff: () =>
    z.object(
      { mode, expiresIn, url: text.max(1000, 'must be at most 1,000 characters long').nullish() },
      NOT_AN_OBJECT,
    ),
  handoffChallenge: () => z.object(signer, NOT_AN_OBJECT),
  handoffCode: () => z.object({ code: text, secret: text.nullish() }, NOT_AN_OBJECT),
  // Strict, because a misspelt limit would make a token with none.
  apiToken: () =>
    z.strictObject(
      {
        name: label(100),
        allowedOrigins: z
          .union([text.max(2000), z.array(text.max(200)).max(20)], 'must be * or a few origins')
          .nullish(),
        expiryDurationSeconds: whole(1, 2 ** 31 - 1, 'whole seconds').nullish(),
      },
      NOT_AN_OBJECT,
    ),
  profile: () => z.object(profileFields, NOT_AN_OBJECT),
  ticket: () => z.strictObject({ ticket: text, origin: text, acceptsHandoff: flag }, NOT_AN_OBJECT),
  linkChallenge: () => z.object({ ...signer, move: flag }, NOT_AN_OBJECT),
  link: () => z.object(signed, NOT_AN_OBJECT),
  accessToken: () => z.object({ audience: text }, NOT_AN_OBJECT),
  page: () => z.object({ ...page, live: flag }),

  // An operator's are all strict, because a misspelt ban or dry run would otherwise be answered with success.
  userFilter: () => z.strictObject(userFilter),
  userSearch: () => z.strictObject({ ...userFilter, order, ...page }),
  newUser: () => z.strictObject({ account: text, roles }, NOT_AN_OBJECT),
  userChanges: () => z.strictObject({ disabled: flag, roles, ...profileFields }, NOT_AN_OBJECT),
  banPage: () => z.strictObject({ first, after: text.regex(/^\d{13}-/, AFTER).nullish() }),
  role: () => z.strictObject({ role }),
  deletion: () => z.strictObject({ erase: flag }),
  importOptions: () => z.strictObject({ roles, dryRun: flag }),
  sessionSearch: () => z.strictObject({ user: text.nullish(), live: flag, ...page }),
  auditSearch: () =>
    z.strictObject({
      user: text.nullish(),
      event: oneOf(AUDIT_EVENTS).nullish(),
      since: z.union([z.iso.datetime({ offset: true }), z.iso.date()], 'must be an ISO 8601 date or time').nullish(),
      order,
      ...numberedPage,
    }),
  deliverySearch: () =>
    z.strictObject({ status: oneOf(['pending', 'delivered', 'failed']).nullish(), ...numberedPage }),
  client: () => z.strictObject({ ...clientFields, isPublic: flag }, NOT_AN_OBJECT),
  clientChanges: () => z.strictObject(clientFields, NOT_AN_OBJECT).partial(),
  rules: () => z.strictObject({ rules, version: whole(0, 2 ** 31 - 2, 'a whole number') }, NOT_AN_OBJECT),
  roleSync: () => z.strictObject({ force: flag }, NOT_AN_OBJECT),
  rulesPreview: () => z.strictObject({ rules }, NOT_AN_OBJECT),
  rulesTrial: () => z.strictObject({ rules, account: text }, NOT_AN_OBJECT),
  token: () => z.strictObject({ chain: text, address: text }),
  discordRoles: () =>
    z.strictObject(
      { roles: z.record(role, z.string("must be a Discord role's id, as text"), 'must map names of roles to ids') },
      NOT_AN_OBJECT,
    ),
  keyRotation: () => z.strictObject({ revoke: flag }),
  adminKey: () => z.strictObject({ name: label(100) }, NOT_AN_OBJECT),
}

export type InputName = keyof typeof inputs
export type Input<Name extends InputName> = z.output<ReturnType<(typeof inputs)[Name]>>

const built: Partial<Record<InputName, z.ZodObject>> = {}

export function schemaOf(name: InputName): z.ZodObject {
  built[name] ??= inputs[name]()
  return built[name]
}

export function readInput<Name extends InputName>(name: Name, value: unknown): Input<Name> {
  const result = schemaOf(name).safeParse(value)
  if (result.success) return result.data as Input<Name>
  const [issue] = result.error.issues as [z.core.$ZodIssue]
  if (result.error.issues.some(({ code }) => code === 'unrecognized_keys'))
    checkNames('This operation', value, Object.keys(schemaOf(name).shape))
  const field = issue.path.join('.')
  throw new AuthError('BAD_REQUEST', `${field || 'The body'} ${issue.message}.`, field ? { field } : {})
}
