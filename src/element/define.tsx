import { createRoot, type Root } from 'react-dom/client'
import { identityOf } from '../client/state.ts'
import type { Client, ClientOptions } from '../client/types.ts'
import { ApprovalPrompt } from '../ui/approval-prompt.tsx'
import { Button } from '../ui/button.tsx'
import { Scope } from '../ui/context.tsx'
import { LABELS } from '../ui/labels.ts'
import { Notice } from '../ui/notice.tsx'
import { SessionWitness } from '../ui/session-witness.ts'
import { followTranslation } from '../ui/translation.ts'
import { type SharedClient, shareClient } from './clients.ts'
import { hasFlag, isValid, sendTicket } from './form.ts'
import type { WalletgateButtonElement } from './types.ts'

const TAG = 'walletgate-button'
const MODES = ['cookie', 'bearer', 'ticket']
// A ticket lasts two minutes, and the app's server has yet to redeem it.
const KEEP_TICKET_MS = 90_000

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
    /** A ticket that its form was not ready for. */
    #unsent: { ticket: string; until: number } | undefined
    #isAskingToFinish = false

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
            mayOpen={isForTicket ? () => this.#needsTicket() : undefined}
            offersHandoff={!isForTicket || hasFlag(this, 'handoff')}
          >
            {this.getAttribute('label')}
          </Button>
          {this.#isAskingToFinish && (
            <Notice opener={this} onClose={() => this.#askToFinish(false)}>
              {this.#labels?.finishForm ?? LABELS.finishForm}
            </Notice>
          )}
          <SessionWitness />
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
        if (!hasChanged) return
        if (state.session) this.#tell('sign-in', identityOf(state))
        else this.#tell('sign-out', null, { reason: state.endReason })
      })
      this.#followed = {
        client,
        stop() {
          unsubscribe()
          release?.()
        },
      }
    }

    #tell(name: string, detail: unknown, more?: object): boolean {
      const init = { detail, bubbles: true, composed: true, cancelable: name === 'ticket' }
      return this.dispatchEvent(Object.assign(new CustomEvent(`walletgate:${name}`, init), more))
    }

    /** The wallet is asked only for a form that can be sent, and not a second time. */
    #needsTicket(): boolean {
      if (!isValid(this)) return false
      const unsent = this.#unsent
      this.#unsent = undefined
      this.#askToFinish(false)
      if (!unsent || Date.now() > unsent.until) return true
      sendTicket(this, unsent.ticket)
      return false
    }

    #submit(ticket: string): void {
      if (!this.#tell('ticket', { ticket }) || sendTicket(this, ticket)) return
      this.#unsent = { ticket, until: Date.now() + KEEP_TICKET_MS }
      this.#askToFinish(true)
    }

    #askToFinish(isAsking: boolean): void {
      this.#isAskingToFinish = isAsking
      this.#update()
    }
  }

  customElements.define(TAG, WalletgateButton)
}
