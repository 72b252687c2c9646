import { accessSync, constants, existsSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { type Store, unwrapStore } from '../../engine/core/store/store.ts'
import type { DatabaseLocation } from '../../server/settings/connections.ts'
import { createStore, describeDatabase, describeExposure } from '../../server/storage.ts'
import { fault, ok, type Result, warning } from './report.ts'

export async function checkDatabase(location: DatabaseLocation, store: Store): Promise<Result[]> {
  const name = describeDatabase(location)
  try {
    if ('sqlitePath' in location) await checkSqliteCanWrite(location.sqlitePath)
    const inspection = await unwrapStore(store).inspect()
    const { format, latestFormat } = inspection
    const exposure = describeExposure(inspection)
    if (exposure) return [fault(exposure)]
    if (format === latestFormat) return [ok(`${name} answers, and is up to date.`)]
    if (format === 0) return [warning(`${name} has no tables yet. The first start makes them.`)]
    if (format < latestFormat)
      return [warning(`${name} has format ${format}. The next start migrates it to ${latestFormat}.`)]
    return [fault(`${name} has format ${format}, which is newer than this release. Upgrade Walletgate.`)]
  } catch (error) {
    return [fault(error)]
  }
}

/** The file may not exist yet, so the addon is tried in memory, and the nearest folder that does exist. */
async function checkSqliteCanWrite(path: string): Promise<void> {
  const inMemory = unwrapStore(await createStore({ sqlitePath: ':memory:' }))
  await inMemory.ping().finally(inMemory.close)
  let nearest = resolve(path)
  while (!existsSync(nearest)) nearest = dirname(nearest)
  accessSync(nearest, constants.W_OK)
}
