import { expect, it } from 'vitest'
import { planClaim } from './policy.ts'
import { newSync, planSync } from './schedule.ts'

const [now, SECOND, HOUR, DAY] = [1e12, 1000, 3_600_000, 86_400_000]

const last = (agoMs, more = {}) => ({ last: { ...newSync(now - agoMs, 2), finishedAt: now - agoMs, ...more } })
const running = (leaseLeftMs, more = {}) => ({
  running: { ...newSync(now - HOUR, 2), after: 'u', leaseEndsAt: now + leaseLeftMs, ...more },
})

it.each([
  ['there has been none', {}, 'new'],
  ['the last is recent', last(HOUR - 1), undefined],
  ['the last is a period old', last(HOUR), 'new'],
  ['the last was under other rules', last(0, { policyVersion: 1 }), 'new'],
  ['release 0.3 made the last', { last: { startedAt: now, finishedAt: now, unanswered: 1 } }, 'new'],
  ['the last is from a clock that was ahead', last(-DAY), 'new'],
  ['some were unanswered just now', last(29 * SECOND, { unanswered: 1 }), undefined],
  ['some were unanswered a while ago', last(30 * SECOND, { unanswered: 1 }), 'retry'],
  ['losses were held back', last(30 * SECOND, { braked: ['member'] }), 'retry'],
  ['retries have failed for long', last(600 * SECOND, { unanswered: 1, finishedAt: now - 200 * SECOND }), undefined],
  ['another replica is running one', running(SECOND), undefined],
  ['its replica has died', running(0), 'resume'],
  ['its lease is from a clock that was ahead', running(DAY), 'resume'],
  ['the rules have changed since its replica died', running(0, { policyVersion: 1 }), 'new'],
])('plans the role sync when %s', (_, syncs, expected) => {
  const sync = planSync(syncs, { now, periodMs: HOUR, policyVersion: 2 })
  expect(sync && (sync.after ? 'resume' : sync.isRetry ? 'retry' : 'new')).toBe(expected)
})

const inForce = (source, leaseLeftMs) => ({ version: 4, source, hash: 'theirs', leaseEndsAt: now + leaseLeftMs })
const [liveFile, lapsedFile] = [inForce('file', 25 * SECOND), inForce('file', 0)]
const own = (state, source, hash = 'ours') => ({ state, source, hash, isEmpty: hash === 'empty' })

it.each([
  ['no rules, where there have been none', undefined, own('starting', 'database', 'empty'), undefined],
  ['the first rules', undefined, own('command', 'file'), 1],
  ['a server that starts with another file', liveFile, own('starting', 'file'), 5],
  ['a server that starts with stored rules', liveFile, own('starting', 'database'), 5],
  ['a server that starts with none', liveFile, own('starting', 'database', 'empty'), undefined],
  ['a server that starts with an empty file', liveFile, own('starting', 'file', 'empty'), undefined],
  ['a server that was displaced', liveFile, own('running', 'file'), undefined],
  ['that server, once the other has gone', lapsedFile, own('running', 'file'), 5],
  ['that server, if the lease is from a wrong clock', inForce('file', DAY), own('running', 'file'), 5],
  ['a holder with time left', liveFile, own('running', 'file', 'theirs'), undefined],
  ['a holder whose lease is running out', inForce('file', 19 * SECOND), own('running', 'file', 'theirs'), 4],
  ['a save', inForce('database', 25 * SECOND), own('command', 'database', 'empty'), 5],
  ['a save while a file is in force', liveFile, own('running', 'database'), undefined],
  ['a command with another file', liveFile, own('command', 'file'), undefined],
  ['that command, with no server running', lapsedFile, own('command', 'file'), 5],
  ['a command with no file', lapsedFile, own('command', 'database'), undefined],
  ['a command with a file, where stored rules are in force', inForce('database', 0), own('command', 'file'), undefined],
])('decides whose rules are in force for %s', (_, policy, claimant, version) => {
  expect(planClaim(policy, claimant, now)?.version).toBe(version)
})
