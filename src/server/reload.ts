import { isatty } from 'node:tty'
import { describeAdmission } from '../engine/admin/admission.ts'
import type { Engine } from '../engine/core/engine.ts'
import { describeError, type Log } from './log.ts'
import { readRulesFile } from './settings/rules-file.ts'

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
