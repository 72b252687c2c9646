import { isatty } from 'node:tty'
import { describeAdmission } from '../engine/admin/admission.ts'
import { type Engine, track } from '../engine/core/engine.ts'
import { refreshRules } from '../engine/roles/stored-rules.ts'
import { describeError, type Log } from './log.ts'
import { readRulesFile } from './settings/rules-file.ts'

const LOOK_PERIOD_MS = 1000

/** Has an idle server notice new rules in the database too. Resolves, once it has the present ones, to a way to stop. */
export async function followStoredRules(engine: Engine, log: Log): Promise<() => void> {
  if (!engine.storedRules) return () => {}
  await track(engine, refreshRules(engine))
  let known = engine.rules
  let isFailing = false
  async function look(): Promise<void> {
    await refreshRules(engine)
    isFailing = false
    if (engine.rules !== known) log.info(`The access rules were changed. ${describeAdmission(engine)}`)
    known = engine.rules
  }
  function reportOnce(error: unknown): void {
    if (!isFailing) engine.config.onError(error)
    isFailing = true
  }
  const timer = setInterval(() => track(engine, look().catch(reportOnce)), LOOK_PERIOD_MS)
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
      log.info(`The roles file was reloaded. ${describeAdmission(engine)}`)
    } catch (error) {
      log.error(`The roles file was not reloaded, and the old rules stay. ${describeError(error)}`)
    }
  })
}
