// The PAGE_ settings.
import { readFileSync, statSync } from 'node:fs'
import { sha256Hex } from '#digest'
import { misconfigured } from '../../engine/core/config.ts'
import type { SiteConfig } from '../../page-data.ts'
import { unreadable } from '../text-file.ts'
import { wrong } from './values.ts'

export interface Brand extends Omit<SiteConfig, 'pathPrefix' | 'logoUrl' | 'hasDiscord'> {
  logo: { name: string; body: Buffer<ArrayBuffer> } | undefined
}

const MAX_LOGO_BYTES = 512 * 1024
// By their first bytes, since a file's name often says otherwise.
const IMAGES = { png: /^.PNG/s, jpg: /^\xff\xd8\xff/, webp: /^RIFF.{4}WEBP/s, gif: /^GIF8/, svg: /<svg[\s>]/ }

export function toName(text: string, name: string): string {
  if (/^\P{Cc}{1,100}$/u.test(text)) return text
  throw wrong(name, 'one line of up to 100 characters', text)
}

export function toLogo(path: string, name: string): Brand['logo'] {
  let body: Buffer<ArrayBuffer> | undefined
  try {
    if (statSync(path).size <= MAX_LOGO_BYTES) body = readFileSync(path)
  } catch (error) {
    throw misconfigured(name, `must be the path of an image file. ${unreadable(path, error).message.slice(0, -1)}`)
  }
  const content = body?.toString('latin1') ?? ''
  const type = Object.entries(IMAGES).find(([, mark]) => mark.test(content))?.[0]
  if (!body || !type) throw misconfigured(name, 'must be a PNG, JPEG, WebP, GIF or SVG file of up to 512 KiB')
  return { name: `logo-${sha256Hex(content).slice(0, 8)}.${type}`, body }
}

/** The colour only ever fills a button or a shape, and text on it is black or white, whichever reads better. */
export function toColor(text: string, name: string): Brand['color'] {
  const digits = /^#?([\da-f]{3}|[\da-f]{6})$/i.exec(text)?.[1]
  if (!digits) throw wrong(name, 'a colour such as "#4f46e5"', text)
  const hex = digits.length === 3 ? digits.replace(/./g, '$&$&') : digits
  // WCAG 2's relative luminance, and the point at which black and white have the same contrast.
  const [red = 0, green = 0, blue = 0] = [...Buffer.from(hex, 'hex')].map((byte) =>
    byte <= 10 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4,
  )
  return { background: `#${hex}`, text: 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.179 ? '#000' : '#fff' }
}

export function toLink(text: string, name: string): string {
  if (/^https?:\/\/\S+$/i.test(text) && URL.canParse(text)) return text
  throw wrong(name, 'an http(s) URL', text)
}
