// From a variable's text to its value.
import { misconfigured } from '../../engine/core/config.ts'
import { type AuthError, quote } from '../../errors.ts'

export function toFlag(text: string, name: string): boolean {
  if (!/^(?:true|false|1|0)$/i.test(text)) throw wrong(name, 'true, false, 1 or 0', text)
  return /^(?:true|1)$/i.test(text)
}

export function toWhole(min: number, max: number): (text: string, name: string) => number {
  return (text, name) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text)
    throw wrong(name, `a whole number from ${min} to ${max}`, text)
  }
}

export function toList(text: string): string[] {
  return text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean)
}

export function toListOf<Item>(toItem: (text: string, name: string) => Item): (text: string, name: string) => Item[] {
  return (text, name) => toList(text).map((item) => toItem(item, name))
}

export function wrong(name: string, expected: string, received: string): AuthError {
  return misconfigured(name, `must be ${expected}, not ${quote(received)}`)
}
