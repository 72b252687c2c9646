import type { OidcScreen } from '../../src/page-data.ts'
import { config, mount, Step } from '../shared/site.tsx'
import { rememberApp } from './failed.tsx'
import { Screen } from './screens.tsx'

const { screen } = config as typeof config & { screen: OidcScreen }
if ('app' in screen) rememberApp(screen)

mount(
  <Step>
    <Screen {...screen} />
  </Step>,
)
