// On Node, a `fetch` costs more than the sign-in that it would tell of.
import { request as requestPlainly } from 'node:http'
import type { Post } from './post.ts'

export async function post({ url, headers, body }: Post, timeoutMs: number): Promise<number> {
  const request = /^https:/i.test(url) ? (await import('node:https')).request : requestPlainly
  return new Promise((resolve, reject) => {
    const outgoing = request(url, { method: 'POST', headers }, (response) =>
      resolve(Number(response.resume().statusCode)),
    )
    // It also ends a reply that never does.
    const timer = setTimeout(() => outgoing.destroy(Object.assign(new Error(), { code: 'TIMED_OUT' })), timeoutMs)
    outgoing
      .on('error', reject)
      .on('close', () => clearTimeout(timer))
      .end(body)
  })
}
