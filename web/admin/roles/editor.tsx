import { type ReactElement, useEffect } from 'react'
import type { AccessRule } from '../../../src/access/rules.ts'
import { splitToken } from '../../../src/access/token-words.ts'
import type { VersionedRules } from '../../../src/engine/admin/rules.ts'
import { Action } from '../../shared/actions.tsx'
import { Field, Form, Labelled, Submit } from '../../shared/form.tsx'
import { Section } from '../../shared/parts.tsx'
import { Condition, WordingFields } from './condition.tsx'
import { placeMistake } from './mistakes.ts'
import { faultAt, fieldOf, fromForm, newRule, type Part, type RoleForm, toForm, toPart } from './role-form.ts'
import { fromJson, toJson } from './rule-json.ts'

/** All that has been typed, which the page keeps while the admin is elsewhere. */
export interface Editing {
  isNew: boolean
  name: string
  /** The form's fields, or JSON for a rule that they cannot show. */
  edited: RoleForm | string
  /** The rules that it started from, so that another admin's change since then is noticed. */
  base: VersionedRules
}

interface EditorProps {
  editing: Editing
  taken: string[]
  chains: string[]
  isBusy: boolean
  onChange(editing: Editing | undefined): void
  onDone(name: string, rule: AccessRule): Promise<void>
}

const NOT_FOUND_YET = 'No token has been found at this address yet. Check the address and its chain.'

/** A new role has no `name`. */
export function startEditing(base: VersionedRules, rule: AccessRule, name = ''): Editing {
  return { isNew: name === '', name, edited: toForm(rule) ?? toJson(rule), base }
}

export function RoleEditor({ editing, taken, chains, isBusy, onChange, onDone }: EditorProps): ReactElement {
  const { isNew, name, edited } = editing
  const setEdited = (next: Editing['edited']): void => onChange({ ...editing, edited: next })
  // It takes the place of a list that may have been scrolled far down.
  useEffect(() => void scrollTo(0, 0), [])

  async function submit(): Promise<void> {
    if (isNew && taken.includes(name)) throw faultAt('name', `There is a role named ${name} already.`)
    const unknown = typeof edited !== 'string' && edited.parts.find(isUnidentified)
    if (unknown) throw faultAt(fieldOf(unknown, 'token'), NOT_FOUND_YET)
    const rule = typeof edited === 'string' ? fromJson(edited) : fromForm(edited)
    await onDone(name, rule).catch((error) => {
      throw unfold(placeMistake(error, name, edited))
    })
  }

  return (
    <Section
      title={isNew ? 'A new role' : `Edit ${name}`}
      about="Nothing changes until you have seen the effect and saved."
    >
      <Form onSubmit={submit}>
        {/* What was typed during the wait would be lost when the reply closes the editor. */}
        <fieldset className="plain" disabled={isBusy}>
          {isNew && (
            <Field
              label="Role name: one word, which your apps will see"
              name="name"
              pattern="\w[\w.:\-]{0,63}"
              title="Letters from a to z and digits, with _ . : or - between them"
              autoCapitalize="none"
              required
              autoFocus
              value={name}
              onChange={({ currentTarget }) =>
                onChange({ ...editing, name: currentTarget.value.trimStart().replace(/\s/g, '-') })
              }
            />
          )}
          {typeof edited === 'string' ? (
            <Labelled label="The rule, as JSON" name="json">
              {(aria) => (
                <textarea
                  {...aria}
                  className="json"
                  rows={Math.min(20, edited.split('\n').length + 1)}
                  spellCheck={false}
                  translate="no"
                  value={edited}
                  onChange={(event) => setEdited(event.currentTarget.value)}
                />
              )}
            </Labelled>
          ) : (
            <Conditions form={edited} chains={chains} onChange={setEdited} />
          )}
        </fieldset>
        <div className="actions">
          <Submit className="primary">See the effect</Submit>
          <button type="button" disabled={isBusy} onClick={() => onChange(undefined)}>
            Cancel
          </button>
          {typeof edited !== 'string' && (
            <Action className="link trailing" onPress={async () => setEdited(toJson(fromForm(edited)))}>
              Edit as JSON
            </Action>
          )}
        </div>
      </Form>
    </Section>
  )
}

/** The field at fault may be one that has been folded away. */
function unfold(error: Error & { field?: string }): Error {
  const [field] = document.getElementsByName(error.field ?? '')
  field?.closest('details')?.setAttribute('open', '')
  return error
}

function isUnidentified({ rule }: Part): boolean {
  return 'token' in rule && splitToken(rule.token).standard === ''
}

function Conditions({
  form,
  chains,
  onChange,
}: {
  form: RoleForm
  chains: string[]
  onChange(form: RoleForm): void
}): ReactElement {
  const { combine, parts, wording } = form
  const setParts = (next: Part[]): void => onChange({ ...form, parts: next })
  return (
    <>
      {chains.length === 0 && (
        <p className="note">
          To ask for a token or an NFT, the server needs an endpoint for its chain. Ask whoever runs it to set RPC_URL_1
          for Ethereum, or the like for another chain.
        </p>
      )}
      {parts.length > 1 && (
        <label>
          Someone has the role if they meet
          <select
            value={combine}
            onChange={(event) => onChange({ ...form, combine: event.currentTarget.value as RoleForm['combine'] })}
          >
            <option value="any">Any one of these conditions</option>
            <option value="all">All of these conditions</option>
          </select>
        </label>
      )}
      {parts.map((part, place) => (
        <fieldset key={part.id} className="panel" aria-label={`Condition ${place + 1}`}>
          <Condition
            part={part}
            chains={chains}
            onChange={(next) => setParts(parts.map((other) => (other === part ? next : other)))}
          />
          {parts.length > 1 && (
            <button
              type="button"
              className="link trailing"
              onClick={() => setParts(parts.filter((other) => other !== part))}
            >
              Remove this condition
            </button>
          )}
        </fieldset>
      ))}
      <div className="actions">
        <button type="button" onClick={() => setParts([...parts, toPart(newRule('token', chains[0]))])}>
          Add a condition
        </button>
      </div>
      {wording && <WordingFields wording={wording} onChange={(next) => onChange({ ...form, wording: next })} />}
    </>
  )
}
