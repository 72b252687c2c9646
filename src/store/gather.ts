const MAX_TURNS = 24
// A request that has been read takes another turn or two to get here, by way of its own reads.
const QUIET_TURNS = 3

/** Waits while jobs keep arriving. An idle server loses a few turns of the event loop, and a busy one commits less often. */
export async function gather(queue: readonly unknown[]): Promise<void> {
  for (let turn = 0, quiet = 0; turn < MAX_TURNS && quiet < QUIET_TURNS; turn++) {
    const seen = queue.length
    await new Promise(setImmediate)
    quiet = queue.length > seen ? 0 : quiet + 1
  }
}
