import { createRoot, type Root } from 'react-dom/client'
import { identityOf } from '../client/state.ts'
import type { Client, ClientOptions } from '../client/types.ts'
import { ApprovalPrompt } from '../ui/approval-prompt.tsx'
import { Button } from '../ui/button.tsx'
import { Scope } from '../ui/context.tsx'
import { followTranslation } from '../ui/translation.ts'
import { type SharedClient, shareClient } from './clients.ts'
import type { WalletgateButtonElement } from './types.ts'

const TAG = 'walletgate-button'
const MODES = ['cookie', 'bearer', 'ticket']

/** It does nothing on a server, or if the page has loaded the element already. */
export function defineButton(defaultBaseUrl: string): void {
  if (typeof customElements === 'undefined' || customElements.get(TAG)) return
  followTranslation()

  class WalletgateButton extends HTMLElement implements WalletgateButtonElement {
    static observedAttributes = ['base-url', 'mode', 'label', 'theme', 'handoff']
    #given: Client | undefined
    #labels: WalletgateButtonElement['labels']
    #root: Root | undefined
    #followed: { client: Client; stop(): void } | undefined

    constructor() {
      super()
      // Properties that were set before the script loaded would hide the accessors.
      const early = { ...this }
      for (const name of ['client', 'labels'] as const) {
        if (name in early && Reflect.deleteProperty(this, name)) Reflect.set(this, name, early[name])
      }
      // Buttons that share a client may each have their own statement.
      this.addEventListener('click', () => this.#useStatement(), true)
    }

    get client(): Client {
      return this.#given ?? this.#shared().client
    }

    set client(client: Client) {
      this.#given = client
      this.#update()
    }

    get labels(): WalletgateButtonElement['labels'] {
      return this.#labels
    }

    set labels(labels) {
      this.#labels = labels
      this.#update()
    }

    connectedCallback(): void {
      if (this.isConnected) this.#root ??= createRoot(this.shadowRoot ?? this.attachShadow({ mode: 'open' }))
      this.#update()
    }

    disconnectedCallback(): void {
      this.#root?.unmount()
      this.#followed?.stop()
      this.#root = this.#followed = undefined
    }

    attributeChangedCallback(): void {
      this.#update()
    }

    #mode(): ClientOptions['mode'] {
      const mode = this.getAttribute('mode') ?? 'cookie'
      // A misspelt "ticket" must not make a session.
      if (!MODES.includes(mode)) throw new TypeError(`The mode of <${TAG}> must be one of ${MODES.join(', ')}.`)
      return mode as ClientOptions['mode']
    }

    #shared(): SharedClient {
      return shareClient(this.getAttribute('base-url') ?? defaultBaseUrl, this.#mode())
    }

    #useStatement(): void {
      this.#shared().options.statement = this.getAttribute('statement') ?? undefined
    }

    #update(): void {
      if (!this.#root) return
      const { client } = this
      const isForTicket = this.#mode() === 'ticket'
      const theme = this.getAttribute('theme')
      if (client !== this.#followed?.client) this.#follow(client)
      this.#root.render(
        <Scope client={client} labels={this.#labels} theme={theme === 'light' || theme === 'dark' ? theme : undefined}>
          <Button
            part="button"
            onTicket={isForTicket ? (ticket) => this.#submit(ticket) : undefined}
            // A framework may write a flag that is off as "false".
            offersHandoff={!isForTicket || (this.getAttribute('handoff') ?? 'false') !== 'false'}
          >
            {this.getAttribute('label')}
          </Button>
          <ApprovalPrompt />
        </Scope>,
      )
    }

    #follow(client: Client): void {
      this.#followed?.stop()
      const release = this.#given ? undefined : this.#shared().hold()
      let before = client.getState()
      const unsubscribe = client.subscribe((state) => {
        const hasChanged = before.status !== 'loading' && before.session?.id !== state.session?.id
        before = state
        if (hasChanged) this.#tell(state.session ? 'sign-in' : 'sign-out', identityOf(state))
      })
      this.#followed = {
        client,
        stop() {
          unsubscribe()
          release?.()
        },
      }
    }

    #tell(name: string, detail: unknown): boolean {
      const init = { detail, bubbles: true, composed: true, cancelable: name === 'ticket' }
      return this.dispatchEvent(new CustomEvent(`walletgate:${name}`, init))
    }

    #submit(ticket: string): void {
      const form = this.closest('form')
      if (!this.#tell('ticket', { ticket }) || !form) return
      const field = this.querySelector('input') ?? this.appendChild(document.createElement('input'))
      Object.assign(field, { type: 'hidden', name: this.getAttribute('name') ?? 'walletgate_ticket', value: ticket })
      // Unlike `submit`, which is all that Safari 15 has, this runs the page's own checks and handlers.
      if (form.requestSubmit) form.requestSubmit()
      else form.submit()
    }
  }

  customElements.define(TAG, WalletgateButton)
}
