// Buttons that show one session share one client, which keeps them in step. It runs while any of them is on the page.
import { createIdleClient } from '../client/client.ts'
import { isBusy } from '../client/state.ts'
import type { Client, ClientOptions } from '../client/types.ts'

export interface SharedClient {
  client: Client
  /** The client reads these as it needs them. */
  options: ClientOptions
  /** Keeps it running, until the function that it returns is called. */
  hold(): () => void
}

const shared = new Map<string, SharedClient>()

export function shareClient(baseUrl: string, mode: ClientOptions['mode']): SharedClient {
  const key = `${mode} ${baseUrl}`
  const found = shared.get(key) ?? createShared({ baseUrl, mode })
  shared.set(key, found)
  return found
}

function createShared(options: ClientOptions): SharedClient {
  const { start, ...client } = createIdleClient(options)
  let holders = 0
  return {
    client,
    options,
    hold() {
      if (holders++ === 0) start()
      return () => {
        if (--holders > 0) return
        if (isBusy(client.getState().status)) client.cancel()
        client.stop()
      }
    },
  }
}
