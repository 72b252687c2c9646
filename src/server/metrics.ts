import type { RequestListener } from 'node:http'
import { Counter, collectDefaultMetrics, Histogram, Registry } from 'prom-client'
import type { Engine } from '../engine/core/engine.ts'
import { sleep } from '../util/duration.ts'
import { createRoleMetrics } from './role-metrics.ts'

/** One finished request. Every label comes from a fixed set, so callers cannot grow the registry. */
export interface Observation {
  method: string
  route: string | undefined
  status: number
  code: string | undefined
  ms: number
}

export interface Metrics {
  observe(request: Observation): void
  /** It listens before there is an engine to tell of. */
  watch(engine: Engine): void
  listener: RequestListener
}

export function createMetrics(): Metrics {
  const register = new Registry()
  const registers = [register]
  collectDefaultMetrics({ register })
  const counter = (name: string, help: string, labelNames: string[]): Counter =>
    new Counter({ name, help, labelNames, registers })
  const requests = counter('walletgate_requests_total', 'Requests answered.', ['method', 'route', 'status'])
  const refusals = counter('walletgate_refusals_total', 'Requests refused, by error code.', ['code'])
  const signIns = counter('walletgate_sign_ins_total', 'Sign-ins, by key or by contract.', ['method'])
  const durations = new Histogram({
    name: 'walletgate_request_duration_seconds',
    help: 'Time to answer.',
    labelNames: ['route'],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10],
    registers,
  })
  const updateRoles = createRoleMetrics(register)
  let watched: Engine | undefined

  return {
    observe({ method, route = 'none', status, code, ms }) {
      requests.inc({ method, route, status })
      durations.observe({ route }, ms / 1000)
      if (code) refusals.inc({ code })
    },
    watch(engine) {
      watched = engine
      engine.onSignIn = (method) => signIns.inc({ method })
    },
    listener: (_, response) =>
      void Promise.race([watched && updateRoles(watched), sleep(1000)])
        .then(() => register.metrics())
        .then(
          (text) => response.setHeader('content-type', register.contentType).end(text),
          () => response.writeHead(500).end(),
        ),
  }
}
