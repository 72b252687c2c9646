import { join } from 'node:path'
import { AxeBuilder } from '@axe-core/playwright'
import { expect } from 'vitest'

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

/** Holds the page as it is to axe and to the screen's width, light and dark. `SCREENSHOTS` names a folder for pictures. */
export async function review(page, state: string) {
  const before = page.viewportSize()
  for (const [view, width, height, colorScheme] of VIEWS) {
    await page.setViewportSize({ width, height })
    await page.emulateMedia({ colorScheme, reducedMotion: 'reduce' })
    const { violations } = await new AxeBuilder({ page }).analyze()
    expect(violations.map(({ id, nodes }) => `${state} ${view} ${id} ${nodes[0].html}`)).toEqual([])
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(width)
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${state}-${view}.png`), fullPage: true })
  }
  await page.setViewportSize(before)
}

export const click = (page, name: string | RegExp) => page.getByRole('button', { name }).first().click()
export const alertOf = (page) => page.getByRole('alert').first().innerText()
export const signedIn = (page) => page.getByRole('button', { name: 'Sign out' }).waitFor()
