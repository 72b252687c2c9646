// Goes through the pages as a curious person would: it presses each control once, wherever it first meets it. Each request
// that a press makes is first held and then failed, before it is let through, so those states are met too.
import { findUnreachable } from './pointer.ts'
import { newWallet } from './wallet.ts'

/** A way in. `open` must bring the page to the same state each time. */
export interface Entrance {
  name: string
  page
  open(): Promise<unknown>
  /** A test wallet with `isSlow`, whose prompts are confirmed once their screen has been checked. */
  wallet?
}

type Fate = 'fail' | 'pass'

const PATIENCE_MS = 60_000
const LOADING_MS = 3000
const SIZES = { desktop: { width: 1100, height: 720 }, phone: { width: 360, height: 640 } }
// The pages send these by themselves, and no press waits for them.
const UNPROMPTED = /\/auth\/nonce$/
// They would take away what the rest of the crawl needs, so they only ever fail.
const DESTRUCTIVE = /^button (Yes|Sign out|Try another wallet)/

export function createCrawl() {
  const [pressed, checked, headings, faults] = [new Set(), new Set(), new Set<string>(), new Set<string>()]

  async function explore({ name, page, open, wallet }: Entrance) {
    const network = await watchNetwork(page)
    const fault = (path: string[], what: string) => faults.add(`${[name, ...path].join(' > ')}: ${what}`)
    let state: Awaited<ReturnType<typeof readState>>

    /** Waits until the page does nothing more by itself. */
    async function settle() {
      for (let [last, startedAt] = [undefined, Date.now()]; ; ) {
        const now = await page.evaluate(readState).catch(() => undefined)
        const waitedMs = Date.now() - startedAt
        const waitsForUs = network.held.length > 0 || wallet?.prompts.length > 0
        // A screen that says "Loading" and asks for nothing is waiting to be left.
        const isWorking = now?.isWorking || (now?.isLoading && waitedMs < LOADING_MS)
        if (now && now.text === last?.text && network.isIdle() && (waitsForUs || !isWorking)) return now
        if (waitedMs > PATIENCE_MS) throw new Error(`${name} never comes to rest at ${page.url()}: ${now?.text}`)
        last = network.isIdle() && now
      }
    }

    async function check(path: string[]) {
      state = await settle()
      for (const heading of state.headings) headings.add(heading)
      if (checked.has(state.signature) || !state.isOurs) return
      checked.add(state.signature)
      for (const size of ['desktop', 'phone']) {
        await page.setViewportSize(SIZES[size])
        for (const control of await findUnreachable(page)) fault(path, `no pointer reaches ${control} on a ${size}`)
        if (await page.evaluate('document.documentElement.scrollWidth > innerWidth'))
          fault(path, `too wide for a ${size}`)
      }
    }

    /** Resolves to the methods of the requests that the press made. */
    async function press(path: string[], fate: Fate) {
      const methods: string[] = []
      network.isHolding = true
      await operate(page, path.at(-1))
      for (await check(path); network.held.length > 0 || wallet?.prompts.length > 0; await check(path)) {
        wallet?.prompts.shift()?.confirm()
        for (const route of network.held.splice(0)) {
          // A later one may be the page's own follow-up, which nobody waits for.
          if (methods.length === 0 && !state.marks.includes('progress')) fault(path, 'shows no progress')
          methods.push(route.request().method())
          await network.finish(route, fate)
        }
      }
      network.isHolding = false
      if (methods.length > 0 && fate === 'fail' && !(await showsError())) fault(path, 'shows no error in view')
      return methods
    }

    async function showsError() {
      for (const giveUpAt = Date.now() + PATIENCE_MS / 4; !state.marks.includes('error') && Date.now() < giveUpAt; )
        state = await settle()
      return state.marks.includes('error')
    }

    /** Resolves to whether the last control of the path is there, after the others have been pressed. */
    async function reach(path: string[]) {
      await page.goto('about:blank')
      network.reset()
      await open()
      await check([])
      for (let length = 1; length < path.length && state.controls.includes(path[length - 1]); length++)
        await press(path.slice(0, length), 'pass')
      return state.controls.includes(path.at(-1))
    }

    const queue: { path: string[]; from: string }[] = []
    function noteControls(path: string[]) {
      for (const control of state.isOurs ? state.controls : []) {
        if (control && !pressed.has(control)) queue.push({ path: [...path, control], from: state.signature })
        pressed.add(control)
      }
    }

    await page.setViewportSize(SIZES.phone)
    await reach([])
    noteControls([])
    for (const { path, from } of queue) {
      if (state.signature !== from && !(await reach(path))) continue
      const methods = await press(path, 'fail')
      if (methods.includes('DELETE') || (methods.length > 0 && DESTRUCTIVE.test(path.at(-1)))) continue
      if (methods.length > 0 && (state.controls.includes(path.at(-1)) || (await reach(path)))) await press(path, 'pass')
      noteControls(path)
    }
    await page.context().close()
  }

  return { explore, headings, faults }
}

async function watchNetwork(page) {
  const running = new Set()
  const network = {
    held: [],
    isHolding: false,
    isIdle: () => running.size === 0,
    reset() {
      running.clear()
      Object.assign(network, { held: [], isHolding: false })
    },
    finish(route, fate: Fate) {
      running.add(route.request())
      return fate === 'fail' ? route.abort() : route.fallback()
    },
  }
  page.on('request', (request) => running.add(request))
  for (const end of ['requestfinished', 'requestfailed']) page.on(end, (request) => running.delete(request))
  await page.route('**/*', (route) => {
    const request = route.request()
    if (!/localhost$/.test(new URL(request.url()).hostname)) return route.fulfill({ body: 'Another site' })
    if (!network.isHolding || request.method() === 'GET' || UNPROMPTED.test(request.url())) return route.fallback()
    network.held.push(route)
    running.delete(request)
  })
  return network
}

/** With a real pointer, after filling in the form that the control submits. */
async function operate(page, control: string) {
  const handle = await page.evaluateHandle((name) => window.crawled.get(name), control)
  // The page may have moved on by itself since it was read.
  if (!(await handle.evaluate((element) => element?.isConnected))) return
  if (control.startsWith('option')) {
    const select = await handle.evaluateHandle((option) => option.closest('select'))
    return select.selectOption(handle)
  }
  const form = await handle.evaluateHandle((button) => (button.type === 'submit' && button.form) || null)
  for (const field of (await form.asElement()?.$$(':is(input, textarea):invalid, [type=file]')) ?? []) await fill(field)
  await handle.click({ noWaitAfter: true })
}

async function fill(field) {
  const about = await field.evaluate(
    ({ type, labels, placeholder }) => `${type} ${labels[0]?.textContent} ${placeholder}`,
  )
  const { address } = newWallet()
  if (about.startsWith('file'))
    return field.setInputFiles({ name: 'a.csv', mimeType: 'text/csv', buffer: Buffer.from(address) })
  const samples = [
    [/URI|URL|https:/, 'https://app.example/callback'],
    [/address|account|0x/i, address],
    [/code/i, '123456'],
    [/^number/, '1'],
  ]
  return field.fill(samples.find(([pattern]) => pattern.test(about))?.[1] ?? `sample${address.slice(2, 6)}`)
}

/** Runs in the page. A control is named by its kind, its words and its place, less whatever differs from row to row. */
async function readState() {
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)))
  const within = (root) =>
    [...root.querySelectorAll('*')].flatMap((each) => [each, ...(each.shadowRoot ? within(each.shadowRoot) : [])])
  const modal = within(document).findLast((each) => each.matches('dialog:modal'))
  const shown = within(modal ?? document).filter((each) => (each.closest('select') ?? each).checkVisibility())
  const find = (selector) => shown.filter((each) => each.matches(selector))
  const plain = (text) =>
    text
      .replace(/sample\w+|0x[\w…]+|[\da-f-]{36}|\d+/g, '#')
      .replace(/\s+/g, ' ')
      .trim()
  const place = plain(location.hash.split('?')[0])

  function nameOf(control) {
    if (control.matches('a'))
      return control.target || control.download || control.host !== location.host
        ? ''
        : `link ${plain(control.pathname + control.hash.split('=')[0])}`
    const section =
      control.closest('section, .view, .panel')?.querySelector('h1, h2, p')?.textContent.slice(0, 14) ?? ''
    const words = control.textContent || control.getAttribute('aria-label') || control.labels?.[0]?.textContent || ''
    // Its words change by themselves after a press.
    if (/^(Cop(y|ied)|Could not copy)/.test(words)) return ''
    return plain(`${control.localName} ${words} (${control.closest('header') ? 'header' : `${place} ${section}`})`)
  }
  const isInView = (element) => {
    const { top, bottom } = element.getBoundingClientRect()
    return bottom > 0 && top < innerHeight
  }

  // The first few choices of a list stand for the rest, and its last is often a special one.
  const controls =
    'a[href], button:enabled, summary, [type=checkbox], [type=radio], option:is(:nth-child(-n+5), :last-child):enabled'
  window.crawled = new Map(
    find(controls)
      .reverse()
      .map((control) => [nameOf(control), control]),
  )
  const names = [...window.crawled.keys()].reverse()
  const marks = [
    ...(find('.spinner, .busy, [aria-busy=true]').length > 0 ? ['progress'] : []),
    ...(find('[role=alert], .notices .failed').some(isInView) ? ['error'] : []),
  ]
  return {
    isOurs: location.hostname.endsWith('localhost'),
    isWorking:
      document.readyState !== 'complete' ||
      document.querySelector('.unstarted') !== null ||
      find('.busy, [aria-busy=true]').length > 0,
    isLoading: find('[role=status], h1').some(({ textContent }) => textContent.startsWith('Loading')),
    text: shown.length + document.body.textContent,
    signature: [...names, ...marks].join(),
    controls: names,
    headings: find('h1, h2').map(({ textContent }) => textContent),
    marks,
  }
}
