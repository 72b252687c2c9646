// better-auth's SIWE plugin on SQLite or PostgreSQL, with viem to verify, as its manual sets it up.
import { createServer } from 'node:http'
import { betterAuth } from 'better-auth'
import { toNodeHandler } from 'better-auth/node'
import { siwe } from 'better-auth/plugins/siwe'
import Database from 'better-sqlite3'
import { verifyMessage } from 'viem'
import { generateSiweNonce } from 'viem/siwe'

const { PORT, DATABASE_URL, JWT_SECRET } = process.env
const database = DATABASE_URL.startsWith('postgres')
  ? new (await import('pg')).default.Pool({ connectionString: DATABASE_URL })
  : new Database(DATABASE_URL)
database.pragma?.('journal_mode = wal')

const options = {
  database,
  secret: JWT_SECRET,
  baseURL: 'http://localhost',
  rateLimit: { enabled: false },
  telemetry: { enabled: false },
  plugins: [siwe({ domain: 'localhost', getNonce: async () => generateSiweNonce(), verifyMessage })],
}

if (process.argv[2] === 'migrate') {
  const { getMigrations } = await import('better-auth/db/migration')
  await (await getMigrations(options)).runMigrations()
  await database.end?.()
} else {
  createServer(toNodeHandler(betterAuth(options))).listen(PORT, '127.0.0.1')
}
