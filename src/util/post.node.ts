// On Node, a `fetch` costs more than the sign-in that it would tell of. But only `fetch` can go through a proxy.
import { request as requestPlainly } from 'node:http'
import { MAX_TEXT, type Post, type PostReply, post as postByFetch } from './post.ts'

const PROXY_VARIABLES = ['HTTPS_PROXY', 'https_proxy', 'HTTP_PROXY', 'http_proxy']

export async function post({ url, headers, body }: Post, timeoutMs: number): Promise<PostReply> {
  if (PROXY_VARIABLES.some((name) => process.env[name])) return postByFetch({ url, headers, body }, timeoutMs)
  const request = /^https:/i.test(url) ? (await import('node:https')).request : requestPlainly
  return new Promise((resolve, reject) => {
    const outgoing = request(url, { method: 'POST', headers }, (response) => {
      const reply = { status: Number(response.statusCode), text: '', retryAfter: response.headers['retry-after'] }
      if (reply.status < 300) {
        response.resume()
        return resolve(reply)
      }
      response
        .setEncoding('utf8')
        .on('data', (chunk: string) => {
          reply.text += chunk
          if (reply.text.length > MAX_TEXT) response.destroy()
        })
        .on('close', () => resolve(reply))
    })
    // It also ends a reply that never does.
    const timer = setTimeout(() => outgoing.destroy(Object.assign(new Error(), { code: 'TIMED_OUT' })), timeoutMs)
    outgoing
      .on('error', reject)
      .on('close', () => clearTimeout(timer))
      .end(body)
  })
}
