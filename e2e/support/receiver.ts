import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { Webhook } from 'standardwebhooks'
import { later } from './needs.ts'

const SECRET = `whsec_${Buffer.alloc(32, 0xfb).toString('base64')}`

/** A server that keeps what is posted to it. Set `answer` to a status, or to `hang`; `reason` and `headers` go with it. */
export async function startReceiver() {
  const receiver = { answer: 200 as number | 'hang', reason: '', headers: {}, requests: [], accepted: [], url: '' }
  const server = createServer(async (request, response) => {
    const received = { headers: request.headers, body: await text(request).catch(() => '') }
    receiver.requests.push(received)
    if (receiver.answer === 200) receiver.accepted.push(received)
    if (receiver.answer !== 'hang')
      response.writeHead(receiver.answer, { location: '/elsewhere', ...receiver.headers }).end(receiver.reason)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  later(() => server.close().closeAllConnections())
  receiver.url = `http://127.0.0.1:${server.address().port}/hook?key=hunter2`
  return Object.assign(receiver, {
    options: { webhookUrl: receiver.url, webhookSecret: SECRET },
    env: { AUTH_WEBHOOK_URL: receiver.url, AUTH_WEBHOOK_SECRET: SECRET },
    /** The accepted webhooks, as the standard's own library reads them. It throws on a wrong signature. */
    events: () => receiver.accepted.map(({ body, headers }) => new Webhook(SECRET).verify(body, headers)),
  })
}
