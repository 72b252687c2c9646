// From the environment, `.env` and secret files to the variables' text. Whatever would be misread on the way is a fault.
import { statSync } from 'node:fs'
import { parse } from 'dotenv'
import { misconfigured } from '../../engine/core/config.ts'
import { readTextFile } from '../text-file.ts'
import type { Findings } from './findings.ts'
import { findMisspellings } from './misspellings.ts'
import { applyProxy } from './proxy.ts'
import { type Env, isOurs, secretInFile } from './variables.ts'

/** The real variables over those of `.env` in the working folder. An empty value is unset. A proxy takes effect. */
export async function loadEnv(findings: Findings): Promise<Env> {
  // A folder of that name is a Python virtual environment.
  const text = statSync('.env', { throwIfNoEntry: false })?.isFile() ? readTextFile('.env') : ''
  const env = readEnv(text, process.env, findings)
  // The engine reads this one for itself.
  if (env.NODE_ENV) process.env.NODE_ENV = env.NODE_ENV
  await applyProxy(env, findings)
  return env
}

export function readEnv(fileText: string, real: Env, findings: Findings): Env {
  const [fromFile, given] = [withoutBlanks(parseEnvFile(fileText, findings)), withoutBlanks(real)]
  // A real variable wins over the file in either of its forms.
  for (const name of Object.keys(given)) delete fromFile[secretInFile(name) ?? `${name}_FILE`]
  const env = { ...fromFile, ...given }
  // With Solana off, that endpoint may be an app's own, in any form.
  if (!/^(?:true|1)$/i.test(env.AUTH_SOLANA_ENABLED ?? ''))
    for (const end of ['', '_FILE']) delete env[`RPC_URL_SOLANA${end}`]
  for (const name of Object.keys(env)) findings.check(() => readSecretFile(env, name))
  for (const [name, value = ''] of Object.entries(env))
    if (isOurs(name)) findings.check(() => checkLiteral(name, value))
  // dotenv drops a name that holds a stray or invisible character, so the lines are read for names too.
  const written = fileText.match(/(?<=^\s*)[^#=\s][^#=\r\n]{0,60}?(?=[ \t]*=[ \t]*\S)/gm) ?? []
  const names = written.map((name) => name.replace(/^export\s+/, ''))
  findMisspellings(new Set([...Object.keys(env), ...names]), env, findings)
  return env
}

function withoutBlanks(env: Env): Env {
  return Object.fromEntries(
    Object.entries(env).flatMap(([name, value]) => (value?.trim() ? [[name, value.trim()]] : [])),
  )
}

/** dotenv passes over what it cannot read, and a setting that is passed over could let anyone in. */
function parseEnvFile(text: string, findings: Findings): Env {
  const values = parse(text)
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    const name = /^\s*(?:export\s+|set\s+|\$env:)?([A-Z][A-Z\d_]+)(?=[\s=:])/.exec(line)?.[1]
    const rule = name && checkLine(name, line, values[name])
    if (rule) findings.add(misconfigured(name, `on line ${index + 1} of .env ${rule}`))
  }
  return values
}

function checkLine(name: string, line: string, value: string | undefined): string | undefined {
  if (value === undefined) return `must be written ${name}=value`
  if (/^["'“‘]/.test(value) && line.includes(`=${value}`)) return 'has an unclosed or curly quote'
  if (value.includes('\uFFFD')) return 'is not readable text: save the file as UTF-8'
  if (!isOurs(name)) return undefined
  if (/^[^=]*=\s*(?:[^"'`#\s](?:[^#]*[^#\s])?#|#\S)/.test(line)) return 'would be cut at its #: put the value in quotes'
  if (value === '' && parse(line)[name]) return 'is emptied by a later line: keep only one of them'
  return undefined
}

function readSecretFile(env: Env, name: string): void {
  const secret = secretInFile(name)
  if (secret === undefined) return
  if (env[secret] !== undefined) throw misconfigured(secret, `and ${name} are both set. Keep one of them`)
  try {
    env[secret] = readTextFile(String(env[name])).trim()
  } catch (error) {
    // The path is not repeated, since it may be the secret itself, set in the wrong variable.
    throw misconfigured(
      name,
      `must be the path of a file, and ${(error as Error).message.split(': ').at(-1)?.slice(0, -1)}`,
    )
  }
  if (env[secret] === '') throw misconfigured(name, 'names a file that is empty')
}

/** `docker --env-file` and some hosts' forms pass on quotes and placeholders as they are. */
function checkLiteral(name: string, value: string): void {
  if (/^(?:"[^"]*"|'[^']*'|`[^`]*`|[“‘].*[”’])(?:\s+#.*)?$/.test(value)) {
    throw misconfigured(name, 'must be set without the quotes around it, which were passed on as part of the value')
  }
  if (/\$\{\{?\s*[\w.]+(?::?[-?][^}]*)?\s*\}|^\$\(.*\)$/.test(value)) {
    throw misconfigured(name, 'must be the value itself. It holds a placeholder that nothing filled in')
  }
}
