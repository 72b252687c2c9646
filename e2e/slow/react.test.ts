import { describe, it } from 'vitest'
import { CHROMIUM } from '../support/browser.ts'
import { checkReactBindings, checkWagmi } from '../support/react.ts'

describe.runIf(CHROMIUM)('the React bindings', () => {
  it('work with React 18', () => checkReactBindings('e2e/peers/older'))
  it('work with wagmi 2', () => checkWagmi('e2e/peers/older', 'useAccount'))
  it('work with wagmi 3', () => checkWagmi('e2e/peers/newer', 'useConnection'))
})
