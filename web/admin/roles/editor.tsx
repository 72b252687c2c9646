import { type ReactElement, useState } from 'react'
import type { AccessRule } from '../../../src/access/rules.ts'
import { Waiting } from '../../../src/ui/parts.tsx'
import { Failure } from '../../shared/actions.tsx'
import { Field, Form } from '../../shared/form.tsx'
import { Section } from '../../shared/parts.tsx'
import { useAction } from '../../shared/use-action.ts'
import { Condition, newCondition, WordingFields } from './condition.tsx'
import { fromForm, parseRule, type RoleForm, splitToken, toForm } from './rule-shapes.ts'

interface EditorProps {
  /** `undefined` for a new one. */
  role: { name: string; rule: AccessRule } | undefined
  taken: string[]
  chains: string[]
  isBusy: boolean
  onDone(name: string, rule: AccessRule): Promise<void>
  onCancel(): void
}

const toJson = (rule: AccessRule): string => JSON.stringify(rule, null, 2)

export function RoleEditor({ role, taken, chains, isBusy, onDone, onCancel }: EditorProps): ReactElement {
  const { error, run } = useAction()
  const [name, setName] = useState(role?.name ?? '')
  const first = role?.rule ?? newCondition('token', chains[0])
  // The form's fields, or JSON for a rule that they cannot show.
  const [edited, setEdited] = useState<RoleForm | string>(toForm(first) ?? toJson(first))

  async function submit(): Promise<void> {
    if (!role && taken.includes(name)) throw new Error(`There is a role named ${name} already.`)
    if (typeof edited !== 'string' && edited.parts.some((part) => 'token' in part && !splitToken(part.token).standard))
      throw new Error('No token has been found at that address yet. Check the address and its chain.')
    const rule = typeof edited === 'string' ? parseRule(edited) : fromForm(edited)
    await onDone(name, rule)
  }

  return (
    <Section
      title={role ? `Edit ${role.name}` : 'A new role'}
      about="Nothing changes until you have seen the effect and saved."
    >
      <Form onSubmit={() => run(submit)}>
        {!role && (
          <Field
            label="Role name: one word, which your apps will see"
            pattern="\w[\w.:\-]{0,63}"
            title="Letters and digits, with _ . : or - between them"
            autoCapitalize="none"
            required
            autoFocus
            value={name}
            onChange={(event) => setName(event.currentTarget.value.trimStart().replace(/\s/g, '-'))}
          />
        )}
        {typeof edited === 'string' ? (
          <label>
            The rule, as JSON
            <textarea
              className="json"
              rows={Math.min(24, edited.split('\n').length + 1)}
              spellCheck={false}
              value={edited}
              onChange={(event) => setEdited(event.currentTarget.value)}
            />
          </label>
        ) : (
          <Conditions form={edited} chains={chains} onChange={setEdited} />
        )}
        <Failure error={error} />
        <div className="actions">
          <button type="submit" className="primary">
            See the effect
          </button>
          <button type="button" onClick={onCancel}>
            Cancel
          </button>
          {isBusy && <Waiting>Asking the chains…</Waiting>}
          {typeof edited !== 'string' && (
            <button type="button" className="link trailing" onClick={() => setEdited(toJson(fromForm(edited)))}>
              Edit as JSON
            </button>
          )}
        </div>
      </Form>
    </Section>
  )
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
  // A removal moves the later conditions up, so their fields are made anew.
  const [removals, setRemovals] = useState(0)
  // Each condition has its own, so that of the whole is shown only where someone has written one.
  const [hasOwnWording] = useState(Boolean(wording.label ?? wording.url))
  function remove(place: number): void {
    setRemovals(removals + 1)
    onChange({ ...form, parts: parts.filter((_, other) => other !== place) })
  }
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
      {[...parts.entries()].map(([place, part]) => (
        <fieldset key={`${removals} ${place}`} className="panel" aria-label={`Condition ${place + 1}`}>
          <Condition
            rule={part}
            chains={chains}
            onChange={(rule) => onChange({ ...form, parts: parts.map((other) => (other === part ? rule : other)) })}
          />
          {parts.length > 1 && (
            <button type="button" className="link trailing" onClick={() => remove(place)}>
              Remove this condition
            </button>
          )}
        </fieldset>
      ))}
      <div className="actions">
        <button
          type="button"
          onClick={() => onChange({ ...form, parts: [...parts, newCondition('token', chains[0])] })}
        >
          Add a condition
        </button>
      </div>
      {hasOwnWording && (
        <WordingFields
          title="What to tell them for the role as a whole"
          wording={wording}
          onChange={(next) => onChange({ ...form, wording: next })}
        />
      )}
    </>
  )
}
