// PAGE_SCRIPT: the operator's own module, which offers wallets that need an SDK.
import { statSync } from 'node:fs'
import { sha256Hex } from '#digest'
import { misconfigured } from '../../engine/core/config.ts'
import { isLoopback } from '../../message/origin.ts'
import { readTextFile } from '../text-file.ts'
import { wrong } from './values.ts'

export interface PageScript {
  name: string
  body: Buffer<ArrayBuffer>
}

const MAX_BYTES = 8 * 1024 * 1024

export function toPageScript(path: string, name: string): PageScript {
  // The file is served to everyone, so a slip must not publish `.env` or the database.
  if (!/\.m?js$/i.test(path) || path.includes('://')) throw wrong(name, 'the path of a .js or .mjs file', path)
  let text: string
  try {
    text = (statSync(path, { throwIfNoEntry: false })?.size ?? 0) > MAX_BYTES ? '' : readTextFile(path)
  } catch (error) {
    throw misconfigured(name, `must be the path of a script. ${(error as Error).message.slice(0, -1)}`)
  }
  if (text.trim() === '') throw misconfigured(name, 'must be a file that is not empty, of up to 8 MiB')
  return { name: `script-${sha256Hex(text).slice(0, 8)}.js`, body: Buffer.from(text) }
}

/** It goes into the pages' policy, where anything but an exact origin could mean much more. */
export function toReachableOrigin(text: string, name: string): string {
  const isOrigin = /^(?:http|ws)s?:\/\/[\w.-]+(?::\d+)?\/?$/i.test(text) && URL.canParse(text)
  const url = isOrigin ? new URL(text) : undefined
  if (url && (['https:', 'wss:'].includes(url.protocol) || isLoopback(url.hostname))) return url.origin
  throw wrong(name, 'https or wss origins such as https://rpc.example, with no path or wildcard', text)
}
