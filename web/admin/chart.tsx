import type { ReactElement } from 'react'
import type { Stats } from '../../src/engine/admin/activity.ts'
import { formatCount } from './parts.tsx'

const DAY = new Intl.DateTimeFormat('en', { month: 'short', day: 'numeric', timeZone: 'UTC' })
const SHORT = new Intl.NumberFormat('en', { notation: 'compact' })

/** Bars made of plain elements, so that they fit any width with no measuring. */
export function Chart({ days }: { days: Stats['days'] }): ReactElement {
  const top = roundUp(Math.max(1, ...days.flatMap(({ signIns, newUsers }) => [signIns, newUsers])))
  const heightOf = (count: number): string => `${count === 0 ? 0 : Math.max(1.5, (100 * count) / top)}%`
  return (
    <div className="chart">
      <p className="legend muted">
        <span className="sign-ins">Sign-ins</span>
        <span className="new-users">New users</span>
      </p>
      <div className="scale muted" aria-hidden="true">
        {[top, top / 2, 0].map((tick) => (
          <span key={tick}>{SHORT.format(tick)}</span>
        ))}
      </div>
      <ul className="bars">
        {days.map(({ date, signIns, newUsers }) => (
          <li key={date}>
            <i className="sign-ins" style={{ height: heightOf(signIns) }} />
            <i className="new-users" style={{ height: heightOf(newUsers) }} />
            <span>
              {DAY.format(new Date(date))}: {formatCount(signIns)} signed in, {formatCount(newUsers)} new
            </span>
          </li>
        ))}
      </ul>
      <p className="dates muted" aria-hidden="true">
        {[days[0], days[days.length >> 1], days.at(-1)].map(
          (day) => day && <span key={day.date}>{DAY.format(new Date(day.date))}</span>,
        )}
      </p>
    </div>
  )
}

/** To a round number whose half is whole too. */
function roundUp(count: number): number {
  const step = 2 * 10 ** Math.max(0, Math.floor(Math.log10(count / 2)))
  return Math.ceil(count / step) * step
}
