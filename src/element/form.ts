// The form around a ticket button, if it has one.

/** Runs the form's own validation as a submit button would, which shows the visitor what is wrong. */
export function isValid(button: HTMLElement): boolean {
  const form = button.closest('form')
  return !form || form.noValidate || skipsValidation(button) || form.reportValidity()
}

/** Puts the ticket in the form and submits that. It gives `false` if the form is not valid. */
export function sendTicket(button: HTMLElement, ticket: string): boolean {
  const form = button.closest('form')
  if (!form) return true
  const field = button.querySelector('input') ?? button.appendChild(document.createElement('input'))
  Object.assign(field, { type: 'hidden', name: button.getAttribute('name') ?? 'walletgate_ticket', value: ticket })
  if (!isValid(button)) return false
  const { noValidate } = form
  form.noValidate ||= skipsValidation(button)
  // Unlike `submit`, which is all that Safari 15 has, this runs the page's own handlers.
  if (form.requestSubmit) form.requestSubmit()
  else form.submit()
  form.noValidate = noValidate
  return true
}

// A framework may write a flag that is off as "false".
export const hasFlag = (button: HTMLElement, name: string): boolean =>
  (button.getAttribute(name) ?? 'false') !== 'false'

const skipsValidation = (button: HTMLElement): boolean => hasFlag(button, 'formnovalidate')
