import { type Admin, createAdmin } from '../engine/admin/admin.ts'
import { closeEngine, createEngine, type Engine } from '../engine/core/engine.ts'
import { unwrapStore } from '../engine/core/store/store.ts'
import { queueWebhooks } from '../engine/outbox/webhooks.ts'
import { refreshPolicy } from '../engine/roles/policy.ts'
import { describeError } from '../server/log.ts'
import { loadSettings } from '../server/settings/settings.ts'
import { createStore, loadSecret, noDatabase } from '../server/storage.ts'
import { randomHex } from '../util/random.ts'
import { warn } from './output.ts'

interface Needs {
  /** Few commands need the secret, so the rest run without it. */
  needsSecret?: boolean
  /** Run in the wrong folder, a command would otherwise make an empty database and report on that. */
  needsDatabase?: boolean
  /** Reading the stored rules opens the database, which migrates it, and fails if they cannot be read. */
  needsRules?: boolean
}

/** Runs `work` on the server's database. */
export async function withAdmin(
  work: (admin: Admin, engine: Engine) => Promise<void>,
  { needsSecret = false, needsDatabase = true, needsRules = true }: Needs = {},
): Promise<void> {
  const settings = await loadSettings('command')
  for (const warning of settings.warnings) warn(warning)
  const store = await createStore(settings.database)
  if (needsDatabase && (await unwrapStore(store).inspect()).format === 0) throw noDatabase(settings.database)
  const secret = needsSecret ? loadSecret(settings) : randomHex()
  const engine = createEngine(
    {
      ...settings.options(settings.port),
      store,
      secret,
      onError: (error) => warn(describeError(error)),
    },
    { isCommand: true },
  )
  queueWebhooks(engine)
  try {
    if (needsRules) await refreshPolicy(engine)
    await work(createAdmin(engine), engine)
  } finally {
    await closeEngine(engine)
  }
}
