import { newWallet } from './wallet.ts'

const MAX_SIGN_INS = 5000

/** Signs in over and over, eight at a time, until it is stopped or the server is gone. */
export function startLoad(server) {
  const acknowledged = []
  const refused = []
  let isStopped = false
  async function work() {
    const [client, wallet] = [server.visitor(), newWallet()]
    for (let i = 0; i < MAX_SIGN_INS / 8 && !isStopped; i++) {
      const signed = await client.prepare(i % 2 ? wallet : newWallet(), { mode: 'bearer' })
      const { status, body, code } = await client.post('/auth/verify', signed)
      if (status === 200) acknowledged.push({ signed, ...body })
      else refused.push(code)
    }
  }
  const workers = Promise.allSettled(Array.from({ length: 8 }, work))
  return {
    acknowledged,
    refused,
    async reach(count: number) {
      for (let waits = 0; acknowledged.length < count; waits++) {
        if (waits > 20_000) throw new Error(`Only ${acknowledged.length} sign-ins; refused: ${refused[0]}`)
        await new Promise((resolve) => setTimeout(resolve, 5))
      }
    },
    stop() {
      isStopped = true
      return workers
    },
  }
}
