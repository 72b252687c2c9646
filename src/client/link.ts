// While a user links another account, a wallet that changes its account or disconnects signs nobody out, in any tab.
import type { Api } from './api.ts'

const LINKING_MS = 600_000

export const isLinking = (api: Api): boolean => Number(api.load().linkingUntil) > Date.now()
export const beginLinking = (api: Api): void => api.save({ linkingUntil: Date.now() + LINKING_MS })
export const endLinking = (api: Api): void => api.save({ linkingUntil: undefined })
