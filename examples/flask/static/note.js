const form = document.querySelector('form')
const field = form.elements.text
const status = document.querySelector('[role=status]')

// What has been typed and not saved, by address. It outlasts a session, and no other visitor is given it.
const drafts = new Map()
let writer

function show({ address, text = '' }) {
  writer = address
  document.querySelector('#welcome').hidden = Boolean(address)
  form.hidden = !address
  form.querySelector('code').textContent = address
  field.value = drafts.get(address) ?? text
}

/** Resolves to the note as the back end has it, or to `undefined` once it has said why not. */
async function ask(request) {
  try {
    const reply = await fetch('/note', request)
    const note = await reply.json()
    if (reply.ok) return note
    // An outage is no sign-out.
    if (reply.status !== 401) throw new Error(note.error.message)
    if (drafts.has(writer)) status.textContent = 'Your session has ended. Sign in again, and then save your note.'
    else {
      status.textContent = ''
      show({})
    }
    // The button may not know yet.
    document.querySelector('walletgate-button').client?.refresh()
  } catch (error) {
    status.textContent = error.message
  }
}

async function load() {
  status.textContent = ''
  const note = await ask()
  if (note) show(note)
}

field.addEventListener('input', () => drafts.set(writer, field.value))
form.addEventListener('submit', async (event) => {
  event.preventDefault()
  const sent = field.value
  status.textContent = 'Saving…'
  if (!(await ask({ method: 'POST', body: new FormData(form) }))) return
  if (drafts.get(writer) === sent) drafts.delete(writer)
  status.textContent = 'Saved.'
})
document.addEventListener('walletgate:sign-in', load)
document.addEventListener('walletgate:sign-out', ({ reason }) => {
  // Whoever signs out on purpose leaves nothing on the screen.
  if (reason === 'signedOut') drafts.delete(writer)
  load()
})
load()
