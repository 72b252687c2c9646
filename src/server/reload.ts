import { isatty } from 'node:tty'
import { describeAdmission } from '../engine/admin/admission.ts'
import { type Engine, startingView, track } from '../engine/core/engine.ts'
import { describeOtherRules, refreshPolicy } from '../engine/roles/policy.ts'
import { describeError, type Log } from './log.ts'
import { readRulesFile } from './settings/rules-file.ts'

const POLL_MS = 1000

/** Has an idle server notice new rules too, and keep its lease. Resolves, once it has the present ones, to a way to stop. */
export async function followPolicy(engine: Engine, log: Log): Promise<() => void> {
  await track(engine, refreshPolicy(engine))
  let { storedVersion } = engine.policy
  let knownProblem: string | undefined
  let isFailing = false
  async function poll(): Promise<void> {
    await refreshPolicy(engine)
    isFailing = false
    if (engine.policy.storedVersion !== storedVersion)
      log.info(`The access rules were changed. ${describeAdmission(engine)}`)
    storedVersion = engine.policy.storedVersion
    const problem = describeOtherRules(engine)
    if (problem && problem !== knownProblem) log.warn(`This server changes nobody's roles for now. ${problem}`)
    knownProblem = problem
  }
  function reportOnce(error: unknown): void {
    if (!isFailing) engine.config.onError(error)
    isFailing = true
  }
  const timer = setInterval(() => track(engine, poll().catch(reportOnce)), POLL_MS)
  return () => clearInterval(timer)
}

export function reloadOnHangup(engine: Engine, rulesFile: string | undefined, log: Log): void {
  const hadTerminal = isatty(1)
  process.on('SIGHUP', () => {
    // Closing a terminal sends the same signal, and must still stop a server that was started in it.
    if (hadTerminal && !isatty(1)) return void process.emit('SIGTERM')
    if (rulesFile === undefined) return log.warn('There is no roles file to reload, since ACCESS_RULES is not set.')
    try {
      engine.rules = readRulesFile(rulesFile, engine.config.rpc)
      engine.policy = startingView('file')
      log.info(`The roles file was reloaded. ${describeAdmission(engine)}`)
    } catch (error) {
      log.error(`The roles file was not reloaded, and the old rules stay. ${describeError(error)}`)
    }
  })
}
