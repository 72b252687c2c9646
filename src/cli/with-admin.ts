import { type Admin, createAdmin } from '../engine/admin/admin.ts'
import { closeEngine, createEngine } from '../engine/core/engine.ts'
import { createNonce } from '../message/nonce.ts'
import { loadEnv } from '../server/env.ts'
import { readSettings, type Settings } from '../server/settings.ts'
import { createStore, loadSecret } from '../server/storage.ts'

/** Runs `work` on the server's database. Few commands need the secret, so the rest run without it. */
export async function withAdmin(
  work: (admin: Admin, settings: Settings) => Promise<void>,
  { needsSecret = false } = {},
): Promise<void> {
  const settings = readSettings(loadEnv())
  const secret = needsSecret ? loadSecret(settings) : createNonce()
  const engine = createEngine({
    ...settings.options(settings.port),
    store: await createStore(settings.database),
    secret,
  })
  try {
    await work(createAdmin(engine), settings)
  } finally {
    await closeEngine(engine)
  }
}
