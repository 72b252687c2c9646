import { it } from 'vitest'
import { CHROMIUM } from '../support/browser.ts'
import { checkReactBindings } from '../support/react.ts'

it.runIf(CHROMIUM)('renders on a server, hydrates and signs in with React 19', () => checkReactBindings('.'))
