// Back-channel logouts, sent through the outbox, since the library's own have no retry.
import { SignJWT } from 'jose'
import type { Engine } from '../engine/core/engine.ts'
import { readSigner } from '../engine/keys/signing-keys.ts'
import { createOutbox } from '../engine/outbox/outbox.ts'
import { send } from '../engine/outbox/send.ts'
import { randomHex } from '../util/random.ts'

const EVENTS = { 'http://schemas.openid.net/event/backchannel-logout': {} }
const LIFE_SECONDS = 120

/** Gives a function that makes it look now. */
export function startLogouts(engine: Engine): () => void {
  const { config, store } = engine
  return createOutbox(engine, {
    listReceivers: async () => [...(await store.listLogoutUris()).keys()],

    async deliver({ receiver, payload }) {
      const [uris, signer] = await Promise.all([store.listLogoutUris(), readSigner(engine, 'oidc')])
      const iat = Math.floor(config.now() / 1000)
      const claims = {
        iss: config.baseUrl,
        aud: receiver,
        iat,
        exp: iat + LIFE_SECONDS,
        jti: randomHex(),
        events: EVENTS,
      }
      const token = await new SignJWT({ ...claims, ...JSON.parse(payload) })
        .setProtectedHeader({ alg: 'RS256', typ: 'logout+jwt', kid: signer.id })
        .sign(signer.privateKey)
      const headers = { 'content-type': 'application/x-www-form-urlencoded' }
      // With 400 an app says that it has judged the token, and another would fare no better.
      return send({ url: String(uris.get(receiver)), headers, body: `logout_token=${token}` }, [400])
    },
  })
}
