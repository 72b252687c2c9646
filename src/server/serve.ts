import { once } from 'node:events'
import { createServer, type Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { misconfigured } from '../auth/config.ts'
import { createEngine } from '../auth/engine.ts'
import { openStore } from '../auth/store.ts'
import { sweepPeriodMs, sweepWhenDue } from '../auth/sweep.ts'
import { createGate } from '../http/gate.ts'
import type { Env } from './env.ts'
import { createListener } from './listener.ts'
import { createLog, logError } from './log.ts'
import { readSettings } from './settings.ts'
import { createStore, loadSecret } from './storage.ts'

/** Migrates, then listens until the process is told to stop. */
export async function serve(env: Env): Promise<void> {
  const settings = readSettings(env)
  if (settings.isProduction && !env.API_ORIGIN) {
    throw misconfigured(
      'API_ORIGIN',
      "is required in production: the server's public origin, such as https://auth.app.example",
    )
  }
  const secret = loadSecret(settings)
  const log = await createLog(settings.isDebug)
  const store = await createStore(settings.database)
  const records = openStore(store)
  if (settings.isDebug) records.trace((sql) => log.debug({ sql }, 'query'))
  await records.migrate()

  const server = createServer()
  const port = await listen(server, 'PORT', settings.port, settings.host)
  const engine = createEngine({ ...settings.options(port), store, secret, onError: (error) => logError(log, error) })
  server.on('request', createListener(createGate(engine), settings, log))
  setInterval(() => sweepWhenDue(engine), sweepPeriodMs(engine) / 2).unref()

  const { apiOrigin: url, signupEnabled } = engine.config
  log.info({ url, port, production: settings.isProduction, signupEnabled }, `Walletgate is listening on ${url}`)
  log.flush()
}

async function listen(server: Server, variable: string, port: number, host: string | undefined): Promise<number> {
  try {
    await once(server.listen({ port, host, backlog: 4096 }), 'listening')
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException
    if (code === 'EADDRINUSE')
      throw misconfigured(variable, `${port} is already in use. Stop what has it, or choose another`)
    if (code === 'EACCES') throw misconfigured(variable, `${port} needs privileges. Choose one above 1023`)
    throw misconfigured('HOST', `must be an address of this machine (${code})`)
  }
  return (server.address() as AddressInfo).port
}
