// Text that changes while the browser translates the page.
import { describe, expect, it } from 'vitest'
import { CHROMIUM, newProfile } from '../support/browser.ts'
import { bundle, startFrontEnd } from '../support/front-end.ts'
import { translate } from '../support/translate.ts'

const site = await startFrontEnd()
const ON_PREACT = { alias: { react: 'preact/compat', 'react-dom': 'preact/compat' } }

/** Shows `view`, which is JSX that depends on `step`, translated. Resolves to its text at each step. */
async function readSteps(view: string, steps: number, options = {}) {
  site.script = await bundle(
    `import { useState } from 'react'
    import { flushSync } from 'react-dom'
    import { createRoot } from 'react-dom/client'
    import { Alert, View, Waiting } from './src/ui/parts.tsx'
    import { followTranslation } from './src/ui/translation.ts'
    followTranslation()
    function App() {
      const [step, setStep] = useState(0)
      window.show = (next) => flushSync(() => setStep(next))
      return ${view}
    }
    createRoot(root).render(<div id="view"><App /></div>)`,
    options,
  )
  const { open, problems } = await newProfile()
  const page = await open(site.origin)
  await page.waitForFunction('window.show')
  await translate(page)
  const texts = []
  for (let step = 0; step < steps; step++) {
    await page.evaluate(`show(${step})`)
    texts.push(await page.locator('#view').textContent())
  }
  expect(problems).toEqual([])
  return { page, texts }
}

describe.runIf(CHROMIUM)('a translated page', () => {
  it.each([
    ['React', {}],
    ['Preact', ON_PREACT],
  ])('follows the shared parts on %s', async (_, options) => {
    const view = `<View title={'Title ' + step} hint={'Hint ' + step}>
      <Alert>{'Alert ' + step}</Alert><Waiting>{'Wait ' + step}</Waiting>
    </View>`
    expect((await readSteps(view, 2, options)).texts[1]).toBe('«Title 1»«Hint 1»«Alert 1»«Wait 1»')
  })

  it('follows any text on Preact, as it changes, comes, goes and moves, and keeps the focus', async () => {
    const view = `<>
      {step === 1 && 'New'}{step === 2 && <b>Bold</b>}{step < 3 ? 'Counting' : step}
      <input ref={(field) => step === 0 && field?.focus()} />
      <p>{step === 1 && <i>Only</i>}{step < 2 && 'Gone'}<code translate="no">0x{step}</code></p>
    </>`
    const { page, texts } = await readSteps(view, 5, ON_PREACT)
    expect(texts).toEqual([
      '«Counting»«Gone»0x0',
      '«New»«Counting»«Only»«Gone»0x1',
      '«Bold»«Counting»0x2',
      '«3»0x3',
      '«4»0x4',
    ])
    expect(await page.locator('input:focus').count()).toBe(1)
  })
})
