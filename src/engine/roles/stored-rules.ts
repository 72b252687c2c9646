// Keeps `engine.rules` in step with the database. It rides on requests, since an embedded engine has no timer.
import { type Rules, readRules } from '../../access/rules.ts'
import { AuthError } from '../../errors.ts'
import type { Engine } from '../core/engine.ts'
import type { RulesRecord } from '../core/store/rules.ts'

const RULES_FRESH_MS = 5000

/** Whether `engine.rules` may be obeyed without asking the database. The hot paths ask this, to spare an `await`. */
export function areRulesFresh({ config, storedRules }: Engine): boolean {
  // A clock that is set back must not keep old rules alive.
  return !storedRules || Math.abs(config.now() - storedRules.readAt) < RULES_FRESH_MS
}

/** Whatever decides by `engine.rules` awaits this first. */
export async function refreshRules(engine: Engine): Promise<void> {
  if (!areRulesFresh(engine)) await engine.singleFlight('rules', () => loadRules(engine))
}

/** Reads them now. Work that takes a role or ends a login does, since that would outlast the seconds of a replica's lag. */
export async function loadRules(engine: Engine): Promise<void> {
  const known = engine.storedRules
  if (!known) return
  const readAt = engine.config.now()
  const record = await engine.store.findRules(known.version)
  // Another read has ended meanwhile, and there is no telling which of the two saw the later version.
  if (engine.storedRules !== known) return loadRules(engine)
  if (record) engine.rules = compile(engine, record)
  engine.storedRules = { version: record?.version ?? known.version, readAt }
}

function compile(engine: Engine, { json, version }: RulesRecord): Rules {
  try {
    return { ...readRules(JSON.parse(json), engine, engine.config.onError), version }
  } catch (cause) {
    const cure = 'Upgrade Walletgate, or replace them with `walletgate rules set`.'
    throw new AuthError('STORE_UNAVAILABLE', `The access rules in the database cannot be read. ${cure}`, { cause })
  }
}
