import { type ReactElement, type RefObject, useEffect, useRef } from 'react'
import { clientError } from '../../src/client/errors.ts'
import type { ImportResult } from '../../src/engine/admin/import/import.ts'
import { showAccount } from '../../src/message/chain-names.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Action, InView } from '../shared/actions.tsx'
import { Form, Submit } from '../shared/form.tsx'
import { Section } from '../shared/parts.tsx'
import { config } from '../shared/site.tsx'
import { useKept } from '../shared/use-kept.ts'
import { countOf, formatCount, Title } from './parts.tsx'
import { RolePicker } from './role-picker.tsx'

/** What is chosen and typed. Each change makes a new one. */
interface Draft {
  file?: File | undefined
  list: string
  roles: string
}

interface Preview {
  of: Draft
  /** A copy, so that the import stores what was previewed, whatever becomes of the file. */
  body: Blob | string
  result: ImportResult
}

const BLANK: Draft = { list: '', roles: '' }
const MAX_BYTES = 64 * 1024 * 1024
const WARNINGS_SHOWN = 6

export function Import(): ReactElement {
  const { refresh } = useWalletgate()
  const [draft, setDraft] = useKept('import', BLANK)
  const [preview, setPreview] = useKept<Preview | undefined>('import preview', undefined)
  const [imported, setImported] = useKept<ImportResult | undefined>('import result', undefined)
  const picker = useRef<HTMLInputElement>(null)
  const awaitsFile = useRef(false)

  useEffect(() => {
    if (awaitsFile.current && draft.file) picker.current?.form?.requestSubmit()
    awaitsFile.current = false
  }, [draft.file])

  async function read({ file, list }: Draft): Promise<Blob | string> {
    if (!file && !list.trim()) throw refusal('Choose a file, or paste a list.')
    if (!file) return list
    if (file.size > MAX_BYTES) throw refusal('An import can be up to 64 MiB. Split the file.')
    try {
      // As bytes, so that the server can tell the encoding.
      return new Blob([await file.arrayBuffer()])
    } catch {
      // A browser reads no file that has changed since it was picked.
      awaitsFile.current = true
      picker.current?.click()
      throw refusal(`${file.name} has changed or moved since you chose it. Choose it again to see its new preview.`)
    }
  }

  async function showPreview(): Promise<void> {
    setPreview(undefined)
    setImported(undefined)
    const body = await read(draft)
    setPreview({ of: draft, body, result: await upload(body, { roles: draft.roles, dryRun: true }, refresh) })
  }

  async function store({ of, body }: Preview): Promise<string> {
    const result = await upload(body, { roles: of.roles, dryRun: false }, refresh)
    setPreview(undefined)
    setImported(result)
    return `The import is done: ${sumUp(result)}.`
  }

  return (
    <>
      <Title about="Register many accounts at once. If any row is bad, nothing is imported.">Import</Title>
      <Section
        title="Members"
        about="A CSV file, a plain list or a JSON array, of up to 500,000 rows. Columns headed name, email and roles are optional."
      >
        <Form onSubmit={showPreview}>
          <div className="row">
            <FileChoice file={draft.file} picker={picker} onChange={(file) => setDraft({ ...draft, file })} />
            <RolePicker
              label="Roles to grant to all"
              none="None"
              defaultValue={draft.roles}
              isMultiple
              allowsNew
              onChange={(roles) => setDraft({ ...draft, roles })}
            />
          </div>
          {!draft.file && (
            <label>
              Or paste a list
              <textarea
                rows={4}
                spellCheck={false}
                translate="no"
                value={draft.list}
                onChange={(event) => setDraft({ ...draft, list: event.currentTarget.value })}
              />
            </label>
          )}
          <div className="actions">
            <Submit>Preview</Submit>
          </div>
        </Form>
      </Section>
      {preview?.of === draft && (
        <Section title="Preview" about="Nothing is stored yet. An import cannot be undone, except user by user.">
          <Outcome result={preview.result} />
          <div className="actions">
            <Action className="primary" onPress={() => store(preview)}>
              Import now
            </Action>
          </div>
        </Section>
      )}
      {imported && (
        <Section title="Imported" about="The accounts are registered.">
          <Outcome result={imported} />
        </Section>
      )}
    </>
  )
}

/** The browser's own control would show no file after another tab, and sees no change when the same one is picked again. */
function FileChoice({
  file,
  picker,
  onChange,
}: {
  file: File | undefined
  picker: RefObject<HTMLInputElement | null>
  onChange(file: File | undefined): void
}): ReactElement {
  return (
    <div className="field file-choice">
      <span translate={file && 'no'}>{file?.name ?? 'File'}</span>
      <div className="actions">
        <button type="button" onClick={() => picker.current?.click()}>
          {file ? 'Choose another file' : 'Choose a file'}
        </button>
        {file && (
          <button type="button" onClick={() => onChange(undefined)}>
            Remove the file
          </button>
        )}
      </div>
      <input
        ref={picker}
        type="file"
        aria-label="File"
        hidden
        onChange={({ currentTarget: input }) => {
          if (input.files?.[0]) onChange(input.files[0])
          input.value = ''
        }}
      />
    </div>
  )
}

function Outcome({ result }: { result: ImportResult }): ReactElement {
  const { sample, warnings = [] } = result
  const further = warnings.slice(WARNINGS_SHOWN)
  return (
    <>
      <InView>
        <p role="status">
          <strong>{sumUp(result)}</strong>
        </p>
      </InView>
      {warnings.length > 0 && <Warnings texts={warnings.slice(0, WARNINGS_SHOWN)} />}
      {further.length > 0 && (
        <details>
          <summary>{countOf(further.length, 'more warning')}</summary>
          <Warnings texts={further} />
        </details>
      )}
      {sample.length > 0 && <p className="muted">The first accounts in the list:</p>}
      <ul className="rows" translate="no">
        {sample.map(({ account, name, email, roles }) => (
          <li key={account} className="dense">
            <div>
              <span className="mono">{showAccount(account)}</span>
              <p className="muted">{[name, email, ...roles].filter(Boolean).join(' · ')}</p>
            </div>
          </li>
        ))}
      </ul>
    </>
  )
}

function Warnings({ texts }: { texts: string[] }): ReactElement {
  return (
    <ul className="warnings">
      {[...new Set(texts)].map((text) => (
        <li key={text} className="note">
          {text}
        </li>
      ))}
    </ul>
  )
}

function sumUp({ added, updated, unchanged, repeated }: ImportResult): string {
  const counts = Object.entries({ added, updated, unchanged }).map(([name, count]) => `${formatCount(count)} ${name}`)
  return [...counts, countOf(repeated, 'repeated row')].join(', ')
}

function refusal(message: string): Error {
  return clientError('BAD_REQUEST', message, { status: 400 })
}

/** The client's own `request` sends only JSON, and waits too short a time for a long list. */
async function upload(
  body: Blob | string,
  { roles, dryRun }: { roles: string; dryRun: boolean },
  onSessionEnded: () => void,
): Promise<ImportResult> {
  const url = `${config.pathPrefix}/auth/admin/imports?${new URLSearchParams({ roles, dryRun: String(dryRun) })}`
  const response = await fetch(url, { method: 'POST', body }).catch(() => undefined)
  const reply = await response?.json().catch(() => undefined)
  if (response?.ok && reply) return reply
  if (response?.status === 401) onSessionEnded()
  if (reply?.error?.message) throw clientError(reply.error.code, reply.error.message, { status: response?.status })
  if (response?.status === 413)
    throw refusal(
      'The list is too large for a proxy in front of this server. Split it, or use `walletgate users import`.',
    )
  const sentences = [
    'The server did not answer. Check your connection, and try again.',
    dryRun ? '' : 'Some rows may be stored, and importing again finishes the rest.',
    'If the list is very long, split it, or use `walletgate users import`.',
  ]
  throw clientError('NETWORK_ERROR', sentences.filter(Boolean).join(' '))
}
