// A form is one action. What was typed stays until it succeeds, and an error about one field stands at that field.
import {
  type ComponentPropsWithoutRef,
  createContext,
  type FormEvent,
  type ReactElement,
  type ReactNode,
  useContext,
  useEffect,
  useLayoutEffect,
  useRef,
  useState,
} from 'react'
import type { ClientError } from '../../src/client/index.ts'
import { BusyButton, Failure } from './actions.tsx'
import { useAction } from './use-action.ts'
import { useKept } from './use-kept.ts'
import { useUniqueId } from './use-unique-id.ts'

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement
type Typed = Record<string, string | boolean>

interface FormProps {
  /** If it resolves to a text, that is announced as the result. */
  onSubmit(read: (name: string) => string): unknown
  /** A name under which what was typed outlasts the form. */
  keepAs?: string
  children: ReactNode
}

const FormContext = createContext<{ isBusy: boolean; fault?: { name: string; text: string } | undefined }>({
  isBusy: false,
})

export function Form({ onSubmit, keepAs, children }: FormProps): ReactElement {
  const form = useRef<HTMLFormElement>(null)
  const { isBusy, error, run } = useAction()
  const [typed, setTyped] = useKept<Typed>(`form ${keepAs}`, {})
  const controls = (): Control[] => [...(form.current?.querySelectorAll<Control>('[name]:not([type=file])') ?? [])]
  const fault = findFault(error, form.current)
  const [corrected, setCorrected] = useState<ClientError | null>(null)

  useLayoutEffect(() => {
    for (const control of controls()) restore(control, typed[control.name])
  }, [])

  function onInput({ target }: FormEvent): void {
    const control = target as HTMLInputElement
    const value = control.type === 'checkbox' ? control.checked : control.value
    if (fault && control.closest<HTMLElement>('[data-field]')?.dataset.field === fault.name) setCorrected(error)
    if (keepAs && control.name) setTyped({ ...typed, [control.name]: value })
  }

  async function submit(event: FormEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault()
    const values = new FormData(event.currentTarget)
    await run(async () => {
      const result = await onSubmit((name) => String(values.get(name) ?? '').trim())
      if (keepAs) setTyped({})
      return result
    })
  }

  return (
    <form ref={form} onInput={onInput} onReset={() => setTyped({})} onSubmit={submit}>
      <FormContext.Provider value={{ isBusy, fault: corrected === error ? undefined : fault }}>
        {children}
      </FormContext.Provider>
      {!fault && <Failure error={error} />}
    </form>
  )
}

export function Submit(button: ComponentPropsWithoutRef<'button'>): ReactElement {
  return <BusyButton {...button} type="submit" isBusy={useContext(FormContext).isBusy} />
}

/** Its `name` is the one that the server knows the value by. */
export function Field({ label, ...input }: { label: string } & ComponentPropsWithoutRef<'input'>): ReactElement {
  return (
    <Labelled label={label} name={input.name}>
      {(aria) => <input autoComplete="off" spellCheck={false} {...input} {...aria} />}
    </Labelled>
  )
}

/** Any control, with its label and its error: the one that is given, or else the form's if that is about `name`. */
export function Labelled({
  label,
  name,
  error,
  children,
}: {
  label: string
  name?: string | undefined
  error?: string | undefined
  children(aria: { id: string; 'aria-invalid'?: true; 'aria-describedby'?: string }): ReactNode
}): ReactElement {
  const id = useUniqueId()
  const { fault } = useContext(FormContext)
  const refusal = fault?.name === name ? fault?.text : undefined
  useEffect(() => {
    if (refusal) document.getElementById(id)?.focus()
  }, [refusal, id])
  const text = error ?? refusal
  return (
    <div className="field" data-field={name}>
      <label htmlFor={id}>{label}</label>
      {children(text ? { id, 'aria-invalid': true, 'aria-describedby': `${id}-error` } : { id })}
      {text && (
        <p id={`${id}-error`} className="field-error" role="alert">
          {text}
        </p>
      )}
    </div>
  )
}

/** The server starts such a message with the value's path, which means nothing to the reader. */
function findFault(
  error: ClientError | null,
  form: HTMLFormElement | null,
): { name: string; text: string } | undefined {
  const [name] = error?.field?.split(/[.[]/) ?? []
  if (!error?.field || !name || !form?.querySelector(`[data-field="${CSS.escape(name)}"]`)) return undefined
  const { field, message } = error
  return { name, text: message.startsWith(`${field} `) ? `This${message.slice(field.length)}` : message }
}

function restore(control: Control, value: string | boolean | undefined): void {
  if (typeof value === 'boolean') (control as HTMLInputElement).checked = value
  else if (control.type === 'radio' && value !== undefined)
    (control as HTMLInputElement).checked = control.value === value
  else if (value !== undefined) control.value = value
}
