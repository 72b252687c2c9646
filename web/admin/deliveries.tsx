import { type ReactElement, useEffect, useState } from 'react'
import type { ListedDelivery } from '../../src/engine/admin/deliveries.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Failure } from '../shared/actions.tsx'
import { formatTime } from '../shared/session-row.tsx'
import { useAction } from '../shared/use-action.ts'
import { PagedList, Select, Title } from './parts.tsx'

const STATUSES = { pending: 'Pending', delivered: 'Delivered', failed: 'Given up' }
const REFRESH_MS = 5000

export function Deliveries(): ReactElement {
  const { request } = useWalletgate()
  const { error, run } = useAction()
  const [status, setStatus] = useState('')
  const [version, setVersion] = useState(0)
  useEffect(() => {
    const timer = setInterval(() => document.hidden || setVersion(Date.now()), REFRESH_MS)
    return () => clearInterval(timer)
  }, [])
  const empty = status
    ? 'Nothing matches.'
    : 'Nothing has been sent. Webhooks go to AUTH_WEBHOOK_URL, once that is set.'
  return (
    <>
      <Title about="Each is tried for a day, and listed for a week.">Webhooks</Title>
      <div className="card">
        <Failure error={error} />
        <search className="row">
          <Select label="Status" all="Any" options={STATUSES} onChange={setStatus} />
        </search>
        <PagedList<ListedDelivery> path="/deliveries" filter={{ status }} version={version} empty={empty}>
          {(delivery, reload) => (
            <DeliveryRow
              key={delivery.id}
              delivery={delivery}
              onRetry={() => run(() => request('POST', `/admin/deliveries/${delivery.id}/retry`).then(reload))}
            />
          )}
        </PagedList>
      </div>
    </>
  )
}

function DeliveryRow({ delivery, onRetry }: { delivery: ListedDelivery; onRetry(): void }): ReactElement {
  const { id, receiver, type, status, tries, lastError, createdAt, dueAt } = delivery
  const about = [
    formatTime(createdAt),
    receiver !== 'webhook' && `to the app ${receiver}`,
    tries > 1 && `${tries} tries`,
    lastError && dueAt && `next try ${formatTime(dueAt)}`,
  ]
  return (
    <li className="dense">
      <div>
        <strong className="mono">{type}</strong>{' '}
        <span className={lastError ? 'badge bad' : 'badge'}>{STATUSES[status]}</span>
        <p className="muted">{about.filter(Boolean).join(' · ')}</p>
        {lastError && <p className="muted">The receiver {lastError}</p>}
      </div>
      {status !== 'delivered' && (
        <button type="button" aria-label={`Retry delivery ${id}`} onClick={onRetry}>
          Retry
        </button>
      )}
    </li>
  )
}
