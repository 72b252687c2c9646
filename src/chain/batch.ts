// Endpoints limit the size of a JSON-RPC batch, or take none, and do not say so in any one way.
import { BusyError } from './faults.ts'

interface Call {
  method: string
  params: object
}

type SendOne<Outcome> = (method: string, params: object, signal: AbortSignal) => Promise<Outcome>

/** Gives `undefined` for each call that it has no sure answer to. */
export type SendBatch<Outcome> = (calls: Call[], signal: AbortSignal) => Promise<(Outcome | undefined)[]>

type Outcomes<Outcome> = (Outcome | Error | undefined)[]

export const MAX_BATCH = 50

// Two passing faults in a row look like a limit, so none is believed for good.
const LIMIT_LIFE_MS = 10 * 60_000

/** Sends the calls of one turn together. An endpoint that refuses two batches in a row gets smaller ones. */
export function batched<Outcome>(sendOne: SendOne<Outcome>, sendBatch: SendBatch<Outcome>): SendOne<Outcome> {
  let limit = { size: MAX_BATCH, until: 0 }
  let wasRefused = false
  let probesLast = false
  let open: { calls: Call[]; outcomes: Promise<Outcomes<Outcome>> } | undefined

  function noteBatch(size: number, isRefused: boolean): void {
    if (isRefused && wasRefused) limit = { size: Math.ceil(size / 2), until: Date.now() + LIMIT_LIFE_MS }
    wasRefused = isRefused
  }

  async function send(calls: Call[], signal: AbortSignal, isRetry = false): Promise<Outcomes<Outcome>> {
    if (calls.length < 2) return []
    const outcomes: Outcomes<Outcome> = await sendBatch(calls, signal).catch((error: unknown) => {
      if (error instanceof BusyError) noteBatch(calls.length, true)
      throw error
    })
    const rest = calls.filter((_, index) => outcomes[index] === undefined)
    const isRefused = rest.length === calls.length
    // One call shows whether it is the endpoint that fails, and if so the others are spared. It may be that call's own
    // fault, so the next time it comes from the other end.
    if (!isRetry) probesLast = !probesLast
    for (const probe of rest.splice(probesLast ? -1 : 0, 1)) {
      try {
        outcomes[calls.indexOf(probe)] = await sendOne(probe.method, probe.params, signal)
      } catch (error) {
        if (!isRetry || error instanceof BusyError) return outcomes.map((outcome) => outcome ?? (error as Error))
      }
    }
    noteBatch(calls.length, isRefused)
    const retried = isRetry ? [] : await send(rest, signal, true)
    return calls.map((call, index) => outcomes[index] ?? retried[rest.indexOf(call)])
  }

  function start(signal: AbortSignal): NonNullable<typeof open> {
    const calls: Call[] = []
    const outcomes = new Promise((resolve) => setTimeout(resolve)).then(() => {
      if (open?.calls === calls) open = undefined
      // The calls were made in one turn, so the first one's time-out serves for all.
      return send(calls, signal)
    })
    return { calls, outcomes }
  }

  return async (method, params, signal) => {
    if (!open || open.calls.length >= (Date.now() < limit.until ? limit.size : MAX_BATCH)) open = start(signal)
    const limitBefore = limit
    const index = open.calls.push({ method, params }) - 1
    const outcome = (await open.outcomes)[index]
    if (outcome instanceof Error) throw outcome
    try {
      return outcome ?? (await sendOne(method, params, signal))
    } catch (error) {
      // Then it was this call that spoilt its batch, and not the batch's size.
      if (!(error instanceof BusyError)) limit = limitBefore
      throw error
    }
  }
}
