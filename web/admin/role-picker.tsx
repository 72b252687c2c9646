import { type ReactElement, useId, useState } from 'react'
import { Icon } from '../../src/ui/parts.tsx'
import { LoadFailure } from '../shared/actions.tsx'
import { useReply } from '../shared/use-reply.ts'

// No role can have this name.
const NEW = '+'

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
  const id = useId()
  const inUse = useReply<{ roles: string[] }>('/admin/role-names')
  const [picked, setPicked] = useState(defaultValue.split(',').filter(Boolean))
  const [typed, setTyped] = useState<string>()
  const join = (roles: string[], other = ''): string => [...roles, other.trim()].filter(Boolean).join()

  function change(roles: string[], other: string | undefined): void {
    setPicked(roles)
    setTyped(other)
    onChange?.(join(roles, other))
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
      <label htmlFor={id}>{label}</label>
      <select
        id={id}
        value={typed !== undefined ? NEW : isMultiple ? '' : (picked[0] ?? '')}
        required={none === undefined && chips.length === 0}
        onChange={(event) => pick(event.currentTarget.value)}
      >
        <option value="">{chips.length > 0 ? 'Add another…' : (none ?? 'Choose…')}</option>
        {offered.map((role) => (
          <option key={role} value={role}>
            {role}
          </option>
        ))}
        {allowsNew && <option value={NEW}>A new role…</option>}
      </select>
      {typed !== undefined && (
        <input
          aria-label="Name of the new role"
          pattern="\w[\w.:\-]{0,63}"
          title="One word of letters and digits, with _ . : or - inside it"
          autoComplete="off"
          autoCapitalize="none"
          required
          value={typed}
          onChange={(event) => change(picked, event.currentTarget.value)}
        />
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
                {role}
                <Icon name="close" />
              </button>
            </li>
          ))}
        </ul>
      )}
      <LoadFailure of={inUse} />
      <input type="hidden" name={name} value={join(picked, typed)} />
    </div>
  )
}
