// Stands in for `fetch`. No request leaves the process: each goes to a model, and a host that has none is an error.
import type { Chance } from './chance.ts'
import { sleep } from './clock.ts'

export interface Call {
  /** The number of the process that calls, which its settings put first in the path. */
  caller: number
  method: string
  path: string[]
  headers: Headers
  body: string
}

export interface Reply {
  status?: number
  json?: unknown
  /** Is called if the reply reaches a caller who still waits for it. */
  onHeard?(): void
}

export type Network = ReturnType<typeof createNetwork>

export function createNetwork(chance: Chance) {
  const network = {
    hosts: new Map<string, (call: Call) => Reply | Promise<Reply>>(),
    crashed: new Set<number>(),
    underWay: 0,
    /** Slow replies make requests overlap, and come back out of order. */
    hasSlowReplies: true,

    async fetch(url: string, { method = 'GET', headers, body = '', signal }: RequestInit) {
      const { hostname, pathname } = new URL(url)
      const [, caller, ...path] = pathname.split('/')
      const call = { caller: Number(caller), method, path, headers: new Headers(headers), body: String(body) }
      if (network.crashed.has(call.caller)) return never()
      signal?.throwIfAborted()
      const aborted = new Promise<never>((_, reject) => signal?.addEventListener('abort', () => reject(signal.reason)))
      const { status = 200, json, onHeard } = await Promise.race([exchange(hostname, call), aborted])
      if (network.crashed.has(call.caller)) return never()
      onHeard?.()
      return json === undefined ? new Response(null, { status }) : Response.json(json, { status })
    },
  }

  async function exchange(hostname: string, call: Call) {
    network.underWay++
    try {
      const reply = await network.hosts.get(hostname)(call)
      await sleep(network.hasSlowReplies && chance.oneIn(10) ? chance.between(200, 1500) : chance.between(5, 40))
      return reply
    } finally {
      network.underWay--
    }
  }

  return network
}

/** What a process that has crashed gets from anything that it asks. */
export const never = () => new Promise<never>(() => {})
