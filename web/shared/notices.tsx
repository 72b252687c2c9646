// The result of an action stands at the foot of the screen, where it is seen even if its row or its page is gone.
import { type ReactElement, useEffect, useState } from 'react'
import { Icon } from '../../src/ui/parts.tsx'

interface Notice {
  id: number
  text: string
  isFailure: boolean
}

const LIFE_MS = { result: 6000, failure: 20_000 }
const MAX_SHOWN = 3

let show: ((notice: Notice) => void) | undefined
let lastId = 0

export function announce(text: string, { isFailure = false } = {}): void {
  show?.({ id: ++lastId, text, isFailure })
}

/** It is always there, since a screen reader announces only what is added to a region that it knows. */
export function Notices(): ReactElement {
  const [notices, setNotices] = useState<Notice[]>([])
  useEffect(() => {
    show = (notice) => {
      setNotices((shown) => [...shown, notice].slice(-MAX_SHOWN))
      const remove = (): void => setNotices((shown) => shown.filter((other) => other !== notice))
      setTimeout(remove, notice.isFailure ? LIFE_MS.failure : LIFE_MS.result)
    }
  }, [])
  return (
    <div className="notices" role="log" aria-live="polite" aria-label="Results">
      {notices.map(({ id, text, isFailure }) => (
        <p key={id} className={isFailure ? 'failed' : undefined}>
          <Icon name={isFailure ? 'alert' : 'check'} />
          <span>{text}</span>
        </p>
      ))}
    </div>
  )
}
