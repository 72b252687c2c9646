import { statSync } from 'node:fs'
import { parse } from 'dotenv'
import { misconfigured } from '../engine/core/config.ts'
import { readTextFile } from './text-file.ts'

export type Env = Record<string, string | undefined>

/** The real variables over those of `.env` in the working folder. An empty value is unset. */
export function loadEnv(): Env {
  // A folder of that name is a Python virtual environment.
  const hasFile = statSync('.env', { throwIfNoEntry: false })?.isFile()
  const entries = [...Object.entries(hasFile ? parseEnvFile(readTextFile('.env')) : {}), ...Object.entries(process.env)]
  const env: Env = {}
  for (const [name, value] of entries) if (value?.trim()) env[name] = value.trim()
  // The engine reads this one for itself.
  if (env.NODE_ENV) process.env.NODE_ENV = env.NODE_ENV
  return env
}

/** dotenv passes over what it cannot read, and a setting that is passed over could let anyone in. */
export function parseEnvFile(text: string): Env {
  const values = parse(text)
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    const name = /^\s*(?:export\s+|set\s+|\$env:)?([A-Z][A-Z\d_]+)(?=[\s=:])/.exec(line)?.[1]
    if (name === undefined) continue
    const value = values[name]
    const where = `on line ${index + 1} of .env`
    if (value === undefined) throw misconfigured(name, `${where} must be written ${name}=value`)
    if (/^["'“‘]/.test(value) && line.includes(`=${value}`))
      throw misconfigured(name, `${where} has an unclosed or curly quote`)
    if (value.includes('\uFFFD')) throw misconfigured(name, `${where} is not readable text: save the file as UTF-8`)
  }
  return values
}
