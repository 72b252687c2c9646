import { join } from 'node:path'
import { sqliteStore } from '../../src/store/sqlite.ts'
import { tempFolder } from './needs.ts'

export interface StoreKind {
  name: string
  /** Makes an empty database, and gives its `DATABASE_URL`. */
  create(): Promise<string>
  open(url: string): ReturnType<typeof sqliteStore>
}

export const SQLITE: StoreKind = {
  name: 'SQLite',
  create: async () => join(tempFolder(), 'test.db'),
  open: sqliteStore,
}

export const stores = () => [SQLITE]
