import { AuthError, quote } from '../../errors.ts'
import { readInput } from '../core/inputs.ts'
import { toOptionalTime, toTime } from '../core/public-shapes.ts'
import { AT_ONCE } from '../core/store/outbox.ts'
import { type Operator, stampOf } from './operator.ts'

export interface ListedDelivery {
  id: number
  /** `webhook`, or the id of the app that a logout is for. */
  receiver: string
  /** The audit event, or `logout`. */
  type: string
  status: 'pending' | 'delivered' | 'failed'
  tries: number
  lastError: string | null
  createdAt: string
  dueAt: string | null
}

export async function listDeliveries({ engine }: Operator, input: unknown): Promise<ListedDelivery[]> {
  const { status, first, after } = readInput('deliverySearch', input)
  const rows = await engine.store.listDeliveries({
    status: status ?? undefined,
    first: first ?? 100,
    after: after ?? undefined,
  })
  return rows.map(({ id, receiver, audit, tries, lastError, createdAt, dueAt, deliveredAt }) => ({
    id,
    receiver,
    type: audit?.event ?? 'logout',
    status: deliveredAt !== null ? 'delivered' : dueAt === null ? 'failed' : 'pending',
    tries,
    lastError,
    createdAt: toTime(createdAt),
    dueAt: toOptionalTime(dueAt === AT_ONCE ? engine.config.now() : dueAt),
  }))
}

export async function retryDelivery(operator: Operator, id: string): Promise<void> {
  if (/^\d{1,15}$/.test(id) && (await operator.engine.store.retryDelivery(Number(id), stampOf(operator)))) return
  throw new AuthError('NOT_FOUND', `There is no delivery ${quote(id)}.`)
}
