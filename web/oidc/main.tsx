import type { OidcScreen } from '../../src/oidc/context.ts'
import { config, mount, Step } from '../shared/site.tsx'
import { Screen } from './screens.tsx'

mount(
  <Step>
    <Screen {...(config as typeof config & { screen: OidcScreen }).screen} />
  </Step>,
)
