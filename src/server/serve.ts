import { describeAdmission, findAdmissionWarnings } from '../engine/admin/admission.ts'
import { closeEngine, createEngine } from '../engine/core/engine.ts'
import { unwrapStore } from '../engine/core/store/store.ts'
import { sweepPeriodMs, sweepWhenDue } from '../engine/core/sweep.ts'
import { startWebhooks } from '../engine/outbox/webhooks.ts'
import { createHttpContext } from '../http/context.ts'
import { createListener } from './listener.ts'
import { createLog, logError } from './log.ts'
import type { Metrics } from './metrics.ts'
import { followPolicy, reloadOnHangup } from './reload.ts'
import { startRoleChecks } from './role-checks.ts'
import { loadSettings, type Settings } from './settings/settings.ts'
import { drain, listen } from './socket.ts'
import { createStore, describeDatabase, describeExposure, loadSecret } from './storage.ts'

/** Migrates, then listens. It resolves once a signal has stopped it and the last request has been answered. */
export async function serve(): Promise<void> {
  const settings = await loadSettings('server')
  const secret = loadSecret(settings)
  const log = await createLog(settings.isDebug)
  const store = await createStore(settings.database)
  if (settings.isDebug) unwrapStore(store).trace((sql) => log.debug({ sql }, 'query'))
  unwrapStore(store).announceUpgrade((notice) => log.warn(notice))
  await unwrapStore(store).migrate()
  const exposure = 'postgresUrl' in settings.database && describeExposure(await unwrapStore(store).inspect())
  if (exposure) settings.warnings.push(exposure)
  const share = settings.redisUrl && (await (await import('./redis-limit.ts')).connectRedis(settings.redisUrl, log))
  const metrics = await serveMetrics(settings)

  // Nothing is awaited from here to the listener, so no request can come before it.
  const { server, port } = await listen('PORT', settings.port, settings.host)
  const engine = createEngine({ ...settings.options(port), store, secret, onError: (error) => logError(log, error) })
  const { baseUrl: url, signupEnabled, rateLimit } = engine.config
  metrics?.watch(engine)
  const http = createHttpContext(engine)
  const limiter = share && http.limiter && rateLimit ? share(http.limiter, rateLimit, url) : http.limiter
  server.on(
    'request',
    createListener({ ...http, limiter }, { settings, log, metrics, isStopping: () => !server.listening }),
  )
  server.on('error', (error) => logError(log, error))
  const sweeper = setInterval(() => sweepWhenDue(engine), sweepPeriodMs(engine) / 2)
  startWebhooks(engine)?.()
  startRoleChecks(engine, settings.roleSyncPeriod, log)
  reloadOnHangup(engine, settings.rulesFile, log)

  // The handlers stay, since Ctrl-C under npm delivers the signal twice.
  const stopped = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve))
  const stopFollowing = await followPolicy(engine, log)
  const database = describeDatabase(settings.database)
  log.info({ url, port, production: settings.isProduction, signupEnabled }, `Walletgate is listening on ${url}`)
  log.info(`The database is ${database}. ${describeAdmission(engine)}`)
  for (const warning of [...settings.warnings, ...findAdmissionWarnings(engine)]) log.warn(warning)
  log.flush()

  log.info({ signal: await stopped }, 'Stopping once the open requests are answered')
  clearInterval(sweeper)
  stopFollowing()
  await drain(server)
  await closeEngine(engine)
}

async function serveMetrics({ metricsPort, host }: Settings): Promise<Metrics | undefined> {
  if (metricsPort === undefined) return undefined
  const metrics = (await import('./metrics.ts')).createMetrics()
  const { server } = await listen('METRICS_PORT', metricsPort, host)
  server.on('request', metrics.listener)
  return metrics
}
