// Finds what would go wrong before a user does. It changes nothing: no file is made, and no migration runs.

import { describeAdmission, findAdmissionWarnings } from '../../engine/admin/admission.ts'
import { createEngine } from '../../engine/core/engine.ts'
import { unwrapStore } from '../../engine/core/store/store.ts'
import { refreshPolicy } from '../../engine/roles/policy.ts'
import { loadEnv } from '../../server/settings/env.ts'
import { Findings } from '../../server/settings/findings.ts'
import { readSettings } from '../../server/settings/settings.ts'
import { createStore } from '../../server/storage.ts'
import { randomHex } from '../../util/random.ts'
import { count, print } from '../output.ts'
import { checkApps } from './apps.ts'
import { checkEndpoints, checkRules } from './chains.ts'
import { checkDatabase } from './databases.ts'
import { checkNamesInUse } from './names.ts'
import { fault, ok, type Result, warning } from './report.ts'
import { checkRoleSync } from './roles.ts'

/** Resolves to whether it found no fault. */
export async function doctor(): Promise<boolean> {
  let faults = 0
  async function report(title: string, results: Result[]): Promise<void> {
    if (results.length === 0) return
    faults += results.filter(({ level }) => level === 'fault').length
    await print([title, ...results.map(({ level, text }) => `  ${level.padEnd(8)} ${text}`), ''].join('\n'))
  }

  const findings = new Findings()
  const settings = await readSettings(await loadEnv(findings), 'server', findings)
  const isSound = findings.faults.length === 0
  const read = isSound ? [ok(`They are sound, for ${settings.isProduction ? 'production' : 'development'}.`)] : []
  await report('Settings', [...read, ...findings.faults.map(fault), ...findings.warnings.map(warning)])

  const options = settings.options(settings.port)
  const store = await createStore(settings.database)
  const database = findings.has('DATABASE_URL') ? [] : await checkDatabase(settings.database, store)
  await report('Database', database)
  if (settings.redisUrl) await report('Redis', [await (await import('./redis.ts')).checkRedis(settings.redisUrl)])
  await report('Endpoints', await checkEndpoints(options.rpc ?? {}))
  if (settings.discord) {
    const { checkDiscord } = await import('./discord.ts')
    await report('Discord', await checkDiscord(settings.discord, unwrapStore(store)))
  }
  // With a setting at fault there is no telling which rules were meant.
  if (isSound) {
    const unusable: Result[] = []
    const onError = (error: unknown): void => void unusable.push(fault(error))
    const engine = createEngine({ ...options, store, secret: randomHex(), onError }, { isCommand: true })
    // Opening a database that is not up to date would migrate it.
    const isOpen = database[0]?.level === 'ok'
    if (isOpen) await refreshPolicy(engine).catch(onError)
    await report('Rules', [...unusable, ...(await checkRules(engine))])
    if (isOpen) await report('Roles', await checkRoleSync(engine, settings.roleSyncPeriod))
    await report('Accounts and roles', await checkNamesInUse(engine, isOpen).catch((error: unknown) => [fault(error)]))
    if (isOpen && settings.discord) {
      const { checkMappedRoles } = await import('./discord.ts')
      await report(
        'Roles in Discord',
        await checkMappedRoles(settings.discord, engine).catch((error) => [fault(error)]),
      )
    }
    await report('Who can get in', [ok(describeAdmission(engine)), ...findAdmissionWarnings(engine).map(warning)])
    const apps = isOpen ? await engine.store.listClients() : []
    await report('Apps', checkApps(settings.oidcEmailDomain, apps.length > 0))
    await engine.store.close()
  }
  await print(faults === 0 ? 'No faults were found.' : `Found ${count(faults, 'fault')}.`)
  return faults === 0
}
