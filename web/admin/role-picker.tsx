import { type ReactElement, useEffect, useRef, useState } from 'react'
import { Icon } from '../../src/ui/parts.tsx'
import { LoadFailure } from '../shared/actions.tsx'
import { Labelled } from '../shared/form.tsx'
import { useReply } from '../shared/use-reply.ts'

// No role can have this name.
const NEW = '+'
const ROLE_NAME = /^\w[\w.:-]{0,63}$/
const NAMING = 'A role is named by one word of up to 64 letters from a to z and digits, with _ . : or - inside it.'

interface RolePickerProps {
  label: string
  /** The field from which a form reads the role. Several are joined by commas, here and in `defaultValue` and `onChange`. */
  name?: string
  defaultValue?: string
  /** The words for no role. Without them, one must be picked. */
  none?: string
  isMultiple?: boolean
  /** Offers to name a role that is not in use yet, as a first grant must. */
  allowsNew?: boolean
  onChange?(roles: string): void
}

/** Asks for one of the roles in use, so that none is misspelt. */
export function RolePicker(props: RolePickerProps): ReactElement {
  const { label, name, defaultValue = '', none, isMultiple = false, allowsNew = false, onChange } = props
  const field = useRef<HTMLInputElement>(null)
  const inUse = useReply<{ roles: string[] }>('/admin/role-names')
  const [picked, setPicked] = useState(split(defaultValue))
  const [typed, setTyped] = useState<string>()
  useEffect(() => setPicked(split(defaultValue)), [defaultValue])
  // A form that has kept what was chosen puts it back into the field.
  useEffect(() => {
    const kept = field.current?.value ?? ''
    if (kept === defaultValue) return
    const roles = split(kept)
    setPicked(roles.filter((role) => ROLE_NAME.test(role)))
    setTyped(roles.find((role) => !ROLE_NAME.test(role)))
  }, [])

  function change(roles: string[], other: string | undefined): void {
    setPicked(roles)
    setTyped(other)
    onChange?.(join(roles, other))
    if (!field.current) return
    field.current.value = join(roles, other)
    field.current.dispatchEvent(new Event('input', { bubbles: true }))
  }

  function pick(role: string): void {
    const kept = isMultiple ? picked : []
    change(role === NEW || role === '' ? kept : [...kept, role], role === NEW ? '' : undefined)
  }

  const known = inUse.reply?.roles ?? []
  const offered = isMultiple ? known.filter((role) => !picked.includes(role)) : [...new Set([...known, ...picked])]
  const chips = isMultiple ? picked : []
  return (
    <div className="picker">
      <Labelled label={label} name={name}>
        {(aria) => (
          <select
            {...aria}
            value={typed !== undefined ? NEW : isMultiple ? '' : (picked[0] ?? '')}
            required={none === undefined && chips.length === 0}
            onChange={(event) => pick(event.currentTarget.value)}
          >
            <option value="">{chips.length > 0 ? 'Add another…' : (none ?? 'Choose…')}</option>
            {offered.map((role) => (
              <option key={role} value={role} translate="no">
                {role}
              </option>
            ))}
            {allowsNew && <option value={NEW}>A new role…</option>}
          </select>
        )}
      </Labelled>
      {typed !== undefined && (
        <Labelled label="Name of the new role" error={typed && !ROLE_NAME.test(typed.trim()) ? NAMING : undefined}>
          {(aria) => (
            <input
              {...aria}
              pattern="\s*\w[\w.:\-]{0,63}\s*"
              title={NAMING}
              autoComplete="off"
              autoCapitalize="none"
              required
              value={typed}
              onChange={(event) => change(picked, event.currentTarget.value)}
            />
          )}
        </Labelled>
      )}
      {chips.length > 0 && (
        <ul className="actions">
          {chips.map((role) => (
            <li key={role}>
              <button
                type="button"
                aria-label={`Remove ${role}`}
                onClick={() =>
                  change(
                    picked.filter((other) => other !== role),
                    typed,
                  )
                }
              >
                <span translate="no">{role}</span>
                <Icon name="close" />
              </button>
            </li>
          ))}
        </ul>
      )}
      <LoadFailure of={inUse} />
      <input ref={field} type="hidden" name={name} value={join(picked, typed)} />
    </div>
  )
}

function split(roles: string): string[] {
  return roles.split(',').filter(Boolean)
}

function join(roles: string[], other = ''): string {
  return [...roles, other.trim()].filter(Boolean).join()
}
