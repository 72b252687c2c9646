// Importing this defines <walletgate-button>. It is built as one bundle, with Preact inside.
import { defineButton } from './define.tsx'
import type { WalletgateButtonElement } from './types.ts'

export type { WalletgateButtonElement }

defineButton('/auth')
