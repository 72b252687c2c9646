import { routeHandlers } from 'walletgate/next'
import { scaffoldEthPreset } from 'walletgate/presets'
import { auth } from '../../../../lib/auth'

export const { GET, POST, DELETE } = routeHandlers(scaffoldEthPreset(auth))
