import { type ReactElement, useEffect, useState } from 'react'
import type { Client } from '../../src/engine/admin/clients.ts'
import type { ListedDelivery } from '../../src/engine/admin/deliveries.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Action } from '../shared/actions.tsx'
import { formatTime } from '../shared/session-row.tsx'
import { useReply } from '../shared/use-reply.ts'
import { FilterSelect, PagedList } from './lists.tsx'
import { Title } from './parts.tsx'
import { usePlace } from './place.ts'

const STATUSES = { pending: 'Pending', delivered: 'Delivered', failed: 'Given up' }
const REFRESH_MS = 5000

export function Deliveries(): ReactElement {
  const { request } = useWalletgate()
  const { status = '' } = usePlace().query
  const apps = useReply<{ clients: Client[] }>('/admin/clients').reply?.clients
  const [version, setVersion] = useState(0)
  useEffect(() => {
    const timer = setInterval(() => document.hidden || setVersion(Date.now()), REFRESH_MS)
    return () => clearInterval(timer)
  }, [])

  async function retry(id: number, reload: () => Promise<void>): Promise<string> {
    await request('POST', `/admin/deliveries/${id}/retry`)
    await reload()
    return 'It is being sent again. Its row will say how that went.'
  }

  const empty = status
    ? 'Nothing matches.'
    : 'Nothing has been sent. Webhooks go to AUTH_WEBHOOK_URL, once that is set.'
  return (
    <>
      <Title about="Each is tried for a day, and listed for a week.">Webhooks</Title>
      <div className="card">
        <search className="row">
          <FilterSelect label="Status" name="status" options={STATUSES} />
        </search>
        <PagedList<ListedDelivery> path="/deliveries" filter={{ status }} version={version} empty={empty}>
          {(delivery, reload) => (
            <DeliveryRow
              key={delivery.id}
              delivery={delivery}
              appName={apps?.find(({ id }) => id === delivery.receiver)?.name}
              onRetry={() => retry(delivery.id, reload)}
            />
          )}
        </PagedList>
      </div>
    </>
  )
}

interface RowProps {
  delivery: ListedDelivery
  appName: string | undefined
  onRetry(): Promise<string>
}

function DeliveryRow({ delivery, appName, onRetry }: RowProps): ReactElement {
  const { id, receiver, type, status, tries, lastError, createdAt, dueAt } = delivery
  const about = [
    formatTime(createdAt),
    receiver !== 'webhook' && `to ${appName ?? 'an app'}`,
    tries > 1 && `${tries} tries`,
    lastError && dueAt && tries > 0 && `next try ${formatTime(dueAt)}`,
  ]
  return (
    <li className="dense">
      <div>
        <strong className="mono" translate="no">
          {type}
        </strong>{' '}
        <span className={lastError ? 'badge bad' : 'badge'}>{STATUSES[status]}</span>
        <p className="muted">{about.filter(Boolean).join(' · ')}</p>
        {lastError && <p className="muted">The receiver {lastError}</p>}
      </div>
      {status !== 'delivered' && (
        <Action aria-label={`Retry delivery ${id}`} onPress={onRetry}>
          Retry
        </Action>
      )}
    </li>
  )
}
