import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { expect } from 'vitest'
import { findUnreachable } from './pointer.ts'

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8')
const FIND_VIOLATIONS = "axe.run({ resultTypes: ['violations'] }).then(({ violations }) => violations)"
// Colours that are halfway from light to dark have no contrast. The end of one transition can start a child's.
const END_TRANSITIONS = `{
  const running = () => document.getAnimations().filter((animation) => animation instanceof CSSTransition)
  while (running().length) for (const transition of running()) transition.finish()
}`

const VIEWS = [
  ['desktop-light', 1100, 720, 'light'],
  ['phone-dark', 360, 720, 'dark'],
  ...(process.env.SCREENSHOTS
    ? [
        ['desktop-dark', 1100, 720, 'dark'],
        ['phone-light', 390, 720, 'light'],
      ]
    : []),
]

/** Holds the page as it is to axe, to the pointer and to the screen's width, light and dark. `SCREENSHOTS` names a folder for pictures. */
export async function review(page, state: string) {
  const before = page.viewportSize()
  for (const [view, width, height, colorScheme] of VIEWS) {
    await page.setViewportSize({ width, height })
    await page.emulateMedia({ colorScheme, reducedMotion: 'reduce' })
    // Loading axe takes longer than running it, so each document gets it once.
    if (await page.evaluate('!window.axe')) await page.evaluate(AXE)
    await page.evaluate(END_TRANSITIONS)
    const violations = await page.evaluate(FIND_VIOLATIONS)
    expect(violations.map(({ id, nodes }) => `${state} ${view} ${id} ${nodes[0].html}`)).toEqual([])
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(width)
    expect((await findUnreachable(page)).map((control) => `${state} ${view} ${control}`)).toEqual([])
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${state}-${view}.png`), fullPage: true })
  }
  await page.setViewportSize(before)
}

export const click = (page, name: string | RegExp) => page.getByRole('button', { name }).first().click()
export const alertOf = (page) => page.getByRole('alert').first().innerText()
export const signedIn = (page) => page.getByRole('button', { name: 'Sign out' }).waitFor()

/** Waits until the page has announced this result. */
export const announced = (page, text: string | RegExp) => page.getByRole('log').getByText(text).first().waitFor()

/** Waits until all of it is on the screen, with no scrolling by the test. */
export const inView = (locator) =>
  expect
    .poll(() =>
      locator.evaluate((element) => {
        const { top, bottom, height } = element.getBoundingClientRect()
        return height > 0 && top > -1 && bottom < innerHeight + 1
      }),
    )
    .toBe(true)

/** Waits until the button with this name shows that it is at work. */
export const busy = (page, name: string | RegExp) =>
  page.getByRole('button', { name }).and(page.locator('[aria-busy=true]')).first().waitFor()
