import type { OidcScreen } from '../../src/page-data.ts'
import { config, mount, Step } from '../shared/site.tsx'
import { Screen } from './screens.tsx'

mount(
  <Step>
    <Screen {...(config as typeof config & { screen: OidcScreen }).screen} />
  </Step>,
)
