import { routeHandlers } from 'walletgate/next'
import { auth } from '../../../../lib/auth'

export const { POST } = routeHandlers(auth)
