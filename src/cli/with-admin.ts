import { type Admin, createAdmin } from '../engine/admin/admin.ts'
import { closeEngine, createEngine, type Engine } from '../engine/core/engine.ts'
import { unwrapStore } from '../engine/core/store/store.ts'
import { AuthError } from '../errors.ts'
import { loadSettings } from '../server/settings/settings.ts'
import { createStore, describeDatabase, loadSecret } from '../server/storage.ts'
import { randomHex } from '../util/random.ts'
import { warn } from './output.ts'

interface Needs {
  /** Few commands need the secret, so the rest run without it. */
  needsSecret?: boolean
  /** Run in the wrong folder, a command would otherwise make an empty database and report on that. */
  needsDatabase?: boolean
}

/** Runs `work` on the server's database. */
export async function withAdmin(
  work: (admin: Admin, engine: Engine) => Promise<void>,
  { needsSecret = false, needsDatabase = true }: Needs = {},
): Promise<void> {
  const settings = await loadSettings('command')
  for (const warning of settings.warnings) warn(warning)
  const store = await createStore(settings.database)
  if (needsDatabase && (await unwrapStore(store).inspect()).format === 0) {
    const cure = 'Check DATABASE_URL and the working folder, or make one with `walletgate migrate`.'
    throw new AuthError('NOT_FOUND', `There is no database yet in ${describeDatabase(settings.database)}. ${cure}`)
  }
  const secret = needsSecret ? loadSecret(settings) : randomHex()
  const engine = createEngine({ ...settings.options(settings.port), store, secret })
  try {
    await work(createAdmin(engine), engine)
  } finally {
    await closeEngine(engine)
  }
}
