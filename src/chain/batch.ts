// Endpoints limit the size of a JSON-RPC batch, or take none, and do not say so in any one way.

interface Call {
  method: string
  params: unknown[]
}

type SendOne<Outcome> = (method: string, params: unknown[], signal: AbortSignal) => Promise<Outcome>

/** Gives `undefined` for each call that it has no sure answer to. */
export type SendBatch<Outcome> = (calls: Call[], signal: AbortSignal) => Promise<(Outcome | undefined)[]>

const MAX_BATCH = 50

/** What a batch leaves unanswered is asked by itself. An endpoint that refuses a whole batch gets smaller ones from then on. */
export function batched<Outcome>(sendOne: SendOne<Outcome>, sendBatch: SendBatch<Outcome>): SendOne<Outcome> {
  let limit = MAX_BATCH
  let open: { calls: Call[]; outcomes: Promise<(Outcome | undefined)[]> } | undefined

  function start(signal: AbortSignal): NonNullable<typeof open> {
    const calls: Call[] = []
    const outcomes = new Promise((resolve) => setTimeout(resolve)).then(() => {
      if (open?.calls === calls) open = undefined
      // The calls were made in one turn, so the first one's time-out serves for all.
      return calls.length > 1 ? sendBatch(calls, signal) : []
    })
    return { calls, outcomes }
  }

  return async (method, params, signal) => {
    if (!open || open.calls.length >= limit) open = start(signal)
    const batch = open
    const index = batch.calls.push({ method, params }) - 1
    const outcomes = await batch.outcomes
    const outcome = outcomes[index] ?? (await sendOne(method, params, signal))
    // Only now is it known that the endpoint works, and that it was the batch that it refused.
    if (outcomes.length > 1 && outcomes.every((each) => each === undefined))
      limit = Math.min(limit, outcomes.length >> 1)
    return outcome
  }
}
