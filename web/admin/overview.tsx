import type { ReactElement } from 'react'
import type { Stats } from '../../src/engine/admin/activity.ts'
import { LoadState } from '../shared/actions.tsx'
import { Section } from '../shared/parts.tsx'
import { useReply } from '../shared/use-reply.ts'
import { Chart } from './chart.tsx'
import { GettingStarted } from './getting-started.tsx'
import { formatCount, Title } from './parts.tsx'
import { ChainWarning } from './roles/chains.tsx'
import { useRoleSync } from './roles/use-role-sync.ts'
import { RoleWarnings } from './roles/warnings.tsx'

export function Overview(): ReactElement {
  const stats = useReply<Stats>('/admin/stats')
  const syncing = useRoleSync()
  return (
    <>
      <Title>Overview</Title>
      {!stats.error && <RoleWarnings syncing={syncing} />}
      <ChainWarning chains={syncing.overview.reply?.chains ?? []} />
      {stats.reply && <GettingStarted stats={stats.reply} />}
      <LoadState of={stats} />
      {stats.reply && <Figures stats={stats.reply} />}
    </>
  )
}

function Figures({ stats: { users, days, admission, warnings } }: { stats: Stats }): ReactElement {
  const total = (field: 'signIns' | 'newUsers'): number => days.reduce((sum, day) => sum + day[field], 0)
  const figures = { Users: users, 'Sign-ins in 30 days': total('signIns'), 'New in 30 days': total('newUsers') }
  return (
    <>
      <ul className="figures">
        {Object.entries(figures).map(([name, count]) => (
          <li key={name} className="card">
            <span className="muted">{name}</span>
            <strong>{formatCount(count)}</strong>
          </li>
        ))}
      </ul>
      <Section title="Activity" about="Each day, by UTC.">
        <Chart days={days} />
      </Section>
      <Section title="Who can get in" about={admission}>
        {warnings.map((warning) => (
          <p key={warning} className="note">
            {warning}
          </p>
        ))}
      </Section>
    </>
  )
}
