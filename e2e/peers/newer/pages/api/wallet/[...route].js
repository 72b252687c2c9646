import { pagesHandler } from 'walletgate/next'
import { auth } from '../../../auth.js'

export default pagesHandler(auth)
