import { Fragment, type ReactElement, type ReactNode, useState } from 'react'
import { Heading } from '../../src/ui/parts.tsx'
import { InView } from '../shared/actions.tsx'
import { useKept } from '../shared/use-kept.ts'

export function Title({
  about,
  action,
  children,
}: {
  about?: string
  action?: ReactNode
  children: ReactNode
}): ReactElement {
  return (
    <div className="title">
      <div>
        <Heading>{children}</Heading>
        {about && <p className="muted">{about}</p>}
      </div>
      {action}
    </div>
  )
}

/** A name or an address, which a browser must not translate. */
export function Verbatim({ children }: { children: ReactNode }): ReactElement {
  return <bdi translate="no">{children}</bdi>
}

/** A name for a form's `key` and `keepAs`, and a function that empties the form by changing that name. */
export function useFormName(purpose: string): [string, () => void] {
  const [round, setRound] = useKept(`round of ${purpose}`, 0)
  return [`${purpose} ${round}`, () => setRound(round + 1)]
}

/** For a warning that comes with a success. It stays, since a notice would be gone before it is acted on. */
export function useWarning(): [ReactNode, (text: string | undefined) => void] {
  const [text, setText] = useState<string>()
  const note = text && (
    <InView key={text}>
      <p className="note" role="status">
        {text}
      </p>
    </InView>
  )
  return [note, setText]
}

export const formatCount = (count: number): string => count.toLocaleString('en')
export const countOf = (count: number, noun: string): string => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`
export const splitList = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean)

/** Those that are empty are left out. `verbatim` names those that a browser must not translate. */
export function Facts({
  facts,
  verbatim,
}: {
  facts: Record<string, string | null>
  verbatim?: string[]
}): ReactElement {
  const rows = Object.entries(facts).map(
    ([term, value]) =>
      value && (
        <Fragment key={term}>
          <dt>{term}</dt>
          <dd translate={verbatim?.includes(term) ? 'no' : undefined}>{value}</dd>
        </Fragment>
      ),
  )
  return <dl>{rows}</dl>
}
