// A browser with no wallet asks, a wallet's browser approves, and the code that the wallet shows gives the first its session.
// The code runs from the wallet to the browser, so neither sending someone a link nor scanning theirs signs anyone in.
import { sha256Hex } from '#digest'
import { AuthError, quote } from '../../errors.ts'
import { randomCode, randomHex } from '../../util/random.ts'
import { type Caller, checkOrigin } from '../core/caller.ts'
import type { Engine } from '../core/engine.ts'
import { type Input, readInput } from '../core/inputs.ts'
import type { Authorize } from '../core/options.ts'
import { toTime } from '../core/public-shapes.ts'
import type { HandoffRecord } from '../core/store/handoffs.ts'
import { sweepWhenDue } from '../core/sweep.ts'
import { deviceOf, nameDevice } from '../sessions/devices.ts'
import { admit } from './admit.ts'
import { type Binding, expiryOf, type IssuedChallenge, issueChallenge, modeOf } from './attempts.ts'
import { checkSignedAttempt, type SignedAttempt } from './check.ts'
import { type NewSession, openSession } from './sign-in.ts'

export interface StartedHandoff {
  id: string
  url: string
  expiresAt: string
}

export interface HandoffStatus {
  status: 'waiting' | 'approved'
  /** The device that asked. */
  device: string
}

type Asker = Pick<SignedAttempt, 'kind' | 'bindings'>

const MAX_WRONG_CODES = 3

export async function startHandoff(
  engine: Engine,
  caller: Caller,
  binding: Binding,
  input: Input<'handoff'>,
): Promise<StartedHandoff> {
  requireEnabled(engine)
  const kind = binding.kind === 'ticket' ? binding.kind : modeOf(binding.kind)
  checkOrigin(engine, caller, modeOf(kind))
  const url = readPageUrl(engine, caller, input.url)
  await caller.charge?.()
  sweepWhenDue(engine)
  const [id, expiresAt] = [randomHex(), expiryOf(engine, input.expiresIn)]
  await engine.store.addHandoff({
    id,
    kind,
    bindingHash: sha256Hex(binding.value),
    origin: url.origin,
    device: await nameDevice(deviceOf(caller).userAgent),
    wrongCodes: 0,
    codeHash: null,
    message: null,
    signature: null,
    expiresAt,
  })
  url.searchParams.set('walletgate_handoff', id)
  return { id, url: url.href, expiresAt: toTime(expiresAt) }
}

export async function readHandoff(engine: Engine, id: string): Promise<HandoffStatus> {
  const { codeHash, device } = await findLiveHandoff(engine, id)
  return { status: codeHash === null ? 'waiting' : 'approved', device }
}

export async function challengeHandoff(
  engine: Engine,
  caller: Caller,
  id: string,
  input: unknown,
): Promise<IssuedChallenge & { secret: string }> {
  checkOrigin(engine, caller, 'bearer')
  const signer = readInput('handoffChallenge', input)
  const { origin, device, codeHash, expiresAt } = await findLiveHandoff(engine, id)
  if (codeHash !== null) throw alreadyApproved()
  const secret = randomHex()
  const binding = { kind: 'handoff', value: bindingOf(id, secret) } as const
  const request = { ...signer, expiresIn: Math.ceil((expiresAt - engine.config.now()) / 1000) }
  const statement = `Sign in on another device or browser: ${device}. Sign only if you started this there yourself.`
  return { ...(await issueChallenge(engine, { ...caller, origin }, binding, request, statement)), secret }
}

/** Runs every check of a sign-in, and makes no session. */
export async function approveHandoff(
  engine: Engine,
  caller: Caller,
  id: string,
  input: unknown,
): Promise<{ code: string }> {
  const { message, signature, secret } = readInput('verify', input)
  await caller.charge?.()
  if ((await findLiveHandoff(engine, id)).codeHash !== null) throw alreadyApproved()
  const bindings = secret ? [bindingOf(id, secret)] : []
  const checked = await checkSignedAttempt(engine, caller, { message, signature, kind: 'handoff', bindings })
  await admit(engine, checked)
  const code = randomCode()
  const approval = { nonce: checked.fields.nonce, codeHash: sha256Hex(bindingOf(id, code)), message, signature }
  if (!(await engine.store.approveHandoff(id, approval))) throw alreadyApproved()
  return { code }
}

/** `cookies` are the caller's attempt cookies, which count when no secret is given. */
export async function finishHandoff(
  engine: Engine,
  caller: Caller,
  id: string,
  { code, secret }: Input<'handoffCode'>,
  { cookies = [], authorize }: { cookies?: string[]; authorize?: Authorize | undefined } = {},
): Promise<NewSession> {
  const asker: Asker = secret ? { kind: 'bearer', bindings: [secret] } : { kind: 'cookie', bindings: cookies }
  const { signedAttempt, handoff } = await checkHandoffCode(engine, caller, id, code, asker)
  return openSession(engine, caller, signedAttempt, { authorize, handoff })
}

/** Gives what the wallet signed, to the browser that asked and has the code. */
export async function checkHandoffCode(
  engine: Engine,
  caller: Caller,
  id: string,
  code: string,
  { kind, bindings }: Asker,
): Promise<{ signedAttempt: SignedAttempt; handoff: HandoffRecord }> {
  checkOrigin(engine, caller, modeOf(kind))
  await caller.charge?.()
  const started = await findLiveHandoff(engine, id)
  if (started.kind !== kind || !bindings.some((value) => sha256Hex(value) === started.bindingHash)) throw handoffEnded()

  const binding = bindingOf(id, code.replace(/\s/g, ''))
  const handoff = await engine.store.tryHandoffCode(id, sha256Hex(binding), MAX_WRONG_CODES)
  if (!handoff) throw handoffEnded()
  const { codeHash, message, signature, wrongCodes } = handoff
  if (codeHash !== sha256Hex(binding) || !message || !signature) {
    const next = ['Start again.', 'You have one more try.', 'You have two more tries.'][MAX_WRONG_CODES - wrongCodes]
    throw new AuthError('INVALID_CODE', `That is not the code that your wallet shows. ${next}`)
  }
  return { signedAttempt: { message, signature, kind: 'handoff', bindings: [binding] }, handoff }
}

/** The wallet's attempt is bound to its secret until it approves, and to the code from then on. */
function bindingOf(id: string, secretOrCode: string): string {
  return `${id} ${secretOrCode}`
}

function readPageUrl({ config }: Engine, caller: Caller, given: string | null | undefined): URL {
  // A wallet's browser cannot open an installed app's pages, so those use the server's.
  const own = config.appOrigins.includes(caller.origin as string) ? config.apiOrigin : caller.origin
  const base = own === undefined || own === config.apiOrigin ? `${config.baseUrl}/` : own
  const url = URL.canParse(given ?? '', base) ? new URL(given ?? '', base) : undefined
  if (url && (own ? [own] : config.origins).some((origin) => url.href.startsWith(`${origin}/`))) return url
  throw new AuthError(
    'BAD_REQUEST',
    `url must be a page in ${own ?? 'an allowed origin'}, not ${quote(String(given))}.`,
  )
}

async function findLiveHandoff(engine: Engine, id: string): Promise<HandoffRecord> {
  requireEnabled(engine)
  const handoff = /^[\da-f]{32}$/.test(id) ? await engine.store.findHandoff(id) : undefined
  if (!handoff || handoff.expiresAt <= engine.config.now()) throw handoffEnded()
  return handoff
}

function requireEnabled({ config }: Engine): void {
  if (!config.handoffEnabled) throw new AuthError('NOT_FOUND', 'This site does not take sign-ins from another device.')
}

function handoffEnded(): AuthError {
  return new AuthError('NONCE_MISMATCH', "This sign-in has ended, or is another browser's. Start again.")
}

function alreadyApproved(): AuthError {
  return new AuthError(
    'NONCE_MISMATCH',
    'A wallet has already approved this sign-in. If that was not you, start again.',
  )
}
