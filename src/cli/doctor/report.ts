import { describeError } from '../../server/log.ts'

export interface Result {
  level: 'ok' | 'warning' | 'fault'
  text: string
}

export const ok = (text: string): Result => ({ level: 'ok', text })
export const warning = (text: string): Result => ({ level: 'warning', text })
export const fault = (cause: unknown): Result => ({ level: 'fault', text: describeError(cause) })
