import { type ReactElement, type ReactNode, useEffect, useRef } from 'react'
import { CopyButton } from '../../src/ui/parts.tsx'
import { InView } from './actions.tsx'
import { Field } from './form.tsx'
import { useUniqueId } from './use-unique-id.ts'

/** A secret that the server gives only once. `of` names what it belongs to. */
export function NewSecret({
  kind,
  of,
  value,
  onDone,
}: {
  kind: string
  of?: string
  value: string
  onDone(): void
}): ReactElement {
  const panel = useRef<HTMLDivElement>(null)
  useEffect(() => panel.current?.querySelector('input')?.focus({ preventScroll: true }), [value])
  return (
    <InView key={value}>
      <div className="panel" ref={panel}>
        <Field
          label={`Your new ${kind}${of ? ` for ${of}` : ''}. Copy it now: it will not be shown again.`}
          className="mono"
          translate="no"
          readOnly
          value={value}
        />
        <div className="actions">
          <CopyButton text={value} label={`Copy ${kind}`} />
          <button type="button" onClick={onDone}>
            Done
          </button>
        </div>
      </div>
    </InView>
  )
}

export function Section({
  title,
  about,
  children,
}: {
  title: string
  about: string
  children: ReactNode
}): ReactElement {
  const id = useUniqueId()
  return (
    <section className="card" aria-labelledby={id}>
      <div>
        <h2 id={id}>{title}</h2>
        <p className="muted">{about}</p>
      </div>
      {children}
    </section>
  )
}
