const form = document.querySelector('form')
const status = document.querySelector('[role=status]')

/** Shows the note as the back end has it, and resolves to whether it answered with one. */
async function load(request) {
  status.textContent = ''
  try {
    const reply = await fetch('/note', request)
    const { address = '', text = '', error } = await reply.json()
    // An outage is no sign-out, and must not lose what was typed.
    if (!reply.ok && reply.status !== 401) throw new Error(error.message)
    document.querySelector('#welcome').hidden = reply.ok
    form.hidden = !reply.ok
    form.querySelector('code').textContent = address
    form.elements.text.value = text
    return reply.ok
  } catch (error) {
    status.textContent = error.message
    return false
  }
}

form.addEventListener('submit', async (event) => {
  event.preventDefault()
  if (await load({ method: 'POST', body: new FormData(form) })) status.textContent = 'Saved.'
})
document.addEventListener('walletgate:sign-in', () => load())
document.addEventListener('walletgate:sign-out', () => load())
load()
