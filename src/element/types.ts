import type { Client, EndReason } from '../client/types.ts'
import type { Identity } from '../identity.ts'
import type { Labels } from '../ui/labels.ts'

export interface WalletgateButtonElement extends HTMLElement {
  /** The client behind the button. Set one from `createClient` to give it other options. */
  client: Client
  /** Replaces any of its words, as for another language. */
  labels: Partial<Labels> | undefined
}

interface WalletgateEvents {
  'walletgate:sign-in': CustomEvent<Identity>
  /** Its `detail` is `null`, so that one listener can take the `detail` of both events as who is signed in. */
  'walletgate:sign-out': CustomEvent<null> & { reason: EndReason | undefined }
  /** Cancelling it keeps the form from being submitted. */
  'walletgate:ticket': CustomEvent<{ ticket: string }>
}

declare global {
  interface HTMLElementTagNameMap {
    'walletgate-button': WalletgateButtonElement
  }
  interface GlobalEventHandlersEventMap extends WalletgateEvents {}
}
