import { type ReactElement, useState } from 'react'
import type { ImportResult } from '../../src/engine/admin/import/import.ts'
import { showAccount } from '../../src/message/chain-names.ts'
import { Waiting } from '../../src/ui/parts.tsx'
import { Failure } from '../shared/actions.tsx'
import { Field, Form } from '../shared/form.tsx'
import { Section } from '../shared/parts.tsx'
import { config } from '../shared/site.tsx'
import { useAction } from '../shared/use-action.ts'
import { formatCount, splitList, Title } from './parts.tsx'
import { RolePicker } from './role-picker.tsx'

interface Upload {
  /** A file goes as its bytes, so that the server can tell its encoding. */
  body: Blob | string
  roles: string[]
}

export function Import(): ReactElement {
  const { error, run } = useAction()
  const [file, setFile] = useState<File>()
  const [isBusy, setBusy] = useState(false)
  const [shown, setShown] = useState<{ upload: Upload; result: ImportResult; isPreview: boolean }>()
  const forget = (): void => setShown(undefined)

  async function send(upload: Upload, isPreview: boolean): Promise<void> {
    forget()
    setBusy(true)
    setShown({ upload, isPreview, result: await post(upload, isPreview).finally(() => setBusy(false)) })
  }

  return (
    <>
      <Title about="Register many accounts at once. If any row is bad, nothing is imported.">Import</Title>
      <Section
        title="Members"
        about="A CSV file, a plain list or a JSON array, of up to 500,000 rows. Columns for name, email and roles are optional."
      >
        <Form
          onSubmit={(read) => run(() => send({ body: file ?? read('list'), roles: splitList(read('roles')) }, true))}
        >
          <div className="row">
            <Field
              label="File"
              type="file"
              onChange={(event) => {
                forget()
                setFile(event.currentTarget.files?.[0])
              }}
            />
            <RolePicker label="Roles to grant to all" name="roles" none="None" isMultiple allowsNew onChange={forget} />
          </div>
          {!file && (
            <label>
              Or paste a list
              <textarea name="list" rows={4} spellCheck={false} onChange={forget} />
            </label>
          )}
          <div className="actions">
            <button type="submit">Preview</button>
            {isBusy && <Waiting>Working…</Waiting>}
          </div>
          <Failure error={error} />
        </Form>
      </Section>
      {shown && <Outcome {...shown} onImport={() => run(() => send(shown.upload, false))} />}
    </>
  )
}

function Outcome({
  result,
  isPreview,
  onImport,
}: {
  result: ImportResult
  isPreview: boolean
  onImport(): void
}): ReactElement {
  const { sample, warnings = [], ...counts } = result
  const sums = Object.entries(counts).map(([name, count]) => `${formatCount(count)} ${name}`)
  return (
    <Section
      title={isPreview ? 'Preview' : 'Imported'}
      about={
        isPreview
          ? 'Nothing is stored yet. These are the first rows, as they were read.'
          : 'The accounts are registered.'
      }
    >
      <p role="status">
        <strong>{sums.join(' · ')}</strong>
      </p>
      {warnings.map((warning) => (
        <p key={warning} className="note">
          {warning}
        </p>
      ))}
      <ul className="rows">
        {sample.map(({ account, name, email, roles }) => (
          <li key={account} className="dense">
            <div>
              <span className="mono">{showAccount(account)}</span>
              <p className="muted">{[name, email, ...roles].filter(Boolean).join(' · ')}</p>
            </div>
          </li>
        ))}
      </ul>
      {isPreview && (
        <div className="actions">
          <button type="button" className="primary" onClick={onImport}>
            Import now
          </button>
        </div>
      )}
    </Section>
  )
}

async function post({ body, roles }: Upload, dryRun: boolean): Promise<ImportResult> {
  const query = new URLSearchParams({ roles: roles.join(), dryRun: String(dryRun) })
  const response = await fetch(`${config.pathPrefix}/auth/admin/imports?${query}`, { method: 'POST', body }).catch(
    () => undefined,
  )
  const reply = await response?.json().catch(() => undefined)
  if (response?.ok && reply) return reply
  throw new Error(
    reply?.error?.message ??
      `The upload failed, perhaps at a proxy that limits its size or its time. ${dryRun ? '' : 'Some rows may be stored, and importing again finishes the rest. '}\`walletgate users import\` has no such limits.`,
  )
}
