import type { RequestListener } from 'node:http'
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client'
import type { PassOperations } from '../engine/core/store/passes.ts'
import { sleep } from '../util/duration.ts'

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
  countSignIn(method: string): void
  listener: RequestListener
}

export function createMetrics(store: PassOperations): Metrics {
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
  const gauge = (name: string, help: string, labelNames: string[] = []): Gauge =>
    new Gauge({ name: `walletgate_role_sync_${name}`, help, labelNames, registers })
  const passEnd = gauge('finished_timestamp_seconds', "When the last pass over everyone's roles finished.")
  const passDuration = gauge('duration_seconds', 'How long it took.')
  const passUsers = gauge('users', 'How many users it checked, changed, and could not ask a chain about.', ['outcome'])

  /** From the database, so that every replica tells of the pass, whichever ran it. In an outage the last figures stay. */
  async function readPass(): Promise<void> {
    const last = (await store.findPasses().catch(() => undefined))?.last
    if (!last) return
    passEnd.set(last.finishedAt / 1000)
    passDuration.set((last.finishedAt - last.startedAt) / 1000)
    for (const [outcome, users] of Object.entries({
      checked: last.users,
      changed: last.changed,
      unanswered: last.unanswered,
    }))
      passUsers.set({ outcome }, users)
  }

  return {
    observe({ method, route = 'none', status, code, ms }) {
      requests.inc({ method, route, status })
      durations.observe({ route }, ms / 1000)
      if (code) refusals.inc({ code })
    },
    countSignIn: (method) => signIns.inc({ method }),
    listener: (_, response) =>
      void Promise.race([readPass(), sleep(1000)])
        .then(() => register.metrics())
        .then(
          (text) => response.setHeader('content-type', register.contentType).end(text),
          () => response.writeHead(500).end(),
        ),
  }
}
