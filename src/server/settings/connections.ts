// The settings that say where to connect. They can hold passwords, so no error repeats one.
import { fileURLToPath } from 'node:url'
import type { Rpc } from '../../chain/chains.ts'
import { isRpcUrl } from '../../chain/endpoint.ts'
import { misconfigured } from '../../engine/core/config.ts'
import { checkPostgresUrl, checkSqlitePath, checkUrlEscapes } from '../../store/location.ts'
import type { Findings } from './findings.ts'
import { toList } from './values.ts'
import type { Env } from './variables.ts'

export type DatabaseLocation = { sqlitePath: string } | { postgresUrl: string }

export const DATABASE_FORMS = 'a path, a file: URL or a postgres:// URL'

// The marks of a connection string, a command or a placeholder. A path that has one must say that it is a path.
const UNLIKE_A_PATH = /[:=@;?"'`<>{}$%]|\s#|^[~*]|^postgres(?:ql)?\/\/|^(?:undefined|null|none)$/i

// Parameters that choose the server, the database or the password in `psql`, and that `pg` passes over.
const LIBPQ_ONLY = {
  hostaddr: 'Write the address as the host',
  dbname: 'Write the name after the host, as in postgres://host/name',
  service: 'Write the host, the user and the database in the URL',
  passfile: 'Name that file in PGPASSFILE',
  target_session_attrs: 'Make sure that the host is the primary',
}

export function toDatabase(text: string, name: string, findings: Findings): DatabaseLocation {
  if (/^postgres(?:ql)?:\/\//i.test(text)) {
    const rule = checkPostgresUrl(text)
    if (rule) throw misconfigured(name, rule)
    const query = new URLSearchParams(/\?.*/.exec(text)?.[0])
    for (const [parameter, fix] of Object.entries(LIBPQ_ONLY))
      if (query.has(parameter)) findings.warnings.push(`${name} has ${parameter}, which is ignored. ${fix}.`)
    return { postgresUrl: text }
  }
  if (/^(?:host|hostaddr|port|dbname|user|password|service|sslmode) *=/.test(text))
    throw misconfigured(name, 'must be a URL such as postgres://user@host:5432/database, not keywords such as host=')
  const path = text.replace(/^file:(?:\/\/)?/, '')
  const isPlainlyAPath = /^(?:\.{0,2}[/\\]|[a-z]:[/\\])/i.test(path) && !/\?\w+=|\s#/.test(path)
  if (checkSqlitePath(path) || (!isPlainlyAPath && UNLIKE_A_PATH.test(path))) {
    throw misconfigured(name, `must be ${DATABASE_FORMS}, and nothing else. If it is a path, start it with ./ or /`)
  }
  return { sqlitePath: text.startsWith('file:///') ? fileURLToPath(text) : path }
}

export function toRedisUrl(text: string, name: string): string {
  const rule = /^rediss?:\/\//.test(text) ? checkUrlEscapes(text) : 'must be a redis:// or rediss:// URL'
  if (rule) throw misconfigured(name, rule)
  return text
}

export function readRpc(env: Env, findings: Findings): Rpc {
  const rpc: Rpc = {}
  for (const [name, value = ''] of Object.entries(env)) {
    const chainId = /^RPC_URL_(\d+|SOLANA)$/.exec(name)?.[1]?.toLowerCase()
    if (chainId === undefined) continue
    const urls = toList(value)
    if (!/^(?:[1-9]\d{0,14}|solana)$/.test(chainId)) findings.add(misconfigured(name, 'must end in a chain id above 0'))
    else if (urls.length > 0 && urls.every((url) => isRpcUrl(url) && !url.includes('#'))) rpc[chainId] = urls
    else findings.add(misconfigured(name, 'must be http(s) URLs, separated by commas, with any # written as %23'))
  }
  return rpc
}
