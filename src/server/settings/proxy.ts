// HTTP_PROXY, HTTPS_PROXY and NO_PROXY, for everything that this process fetches.
import { misconfigured } from '../../engine/core/config.ts'
import type { Findings } from './findings.ts'
import type { Env } from './variables.ts'

const LOOPBACK = 'localhost,127.0.0.1,[::1]'

export async function applyProxy(env: Env, findings: Findings): Promise<void> {
  // As in curl, the lower-case name wins.
  const read = (name: string): string => env[name.toLowerCase()] ?? env[name] ?? ''
  const [httpProxy = '', httpsProxy = ''] = ['HTTP_PROXY', 'HTTPS_PROXY'].map((name) =>
    read(name) ? findings.check(() => toProxyUrl(read(name), name)) : '',
  )
  const exempt = read('NO_PROXY')
  if (!(httpProxy || httpsProxy) || exempt.split(/[,\s]/).includes('*')) return
  // It is CommonJS, which the command's bundle gives only as a default.
  const { EnvHttpProxyAgent, setGlobalDispatcher } = (await import('undici')).default
  // Plain http is forwarded, since most proxies open a tunnel only to port 443.
  const options = { httpProxy, httpsProxy, noProxy: `${LOOPBACK},${exempt}`, proxyTunnel: false }
  setGlobalDispatcher(new EnvHttpProxyAgent(options))
  // The outbox goes by the real variables, and these may have come from `.env`.
  Object.assign(process.env, { HTTP_PROXY: httpProxy, HTTPS_PROXY: httpsProxy })
}

/** It can hold a password, so the error does not repeat it. */
function toProxyUrl(text: string, name: string): string {
  const url = text.includes('://') ? text : `http://${text}`
  if (/^https?:\/\/[^\s/?#]+\/?$/i.test(url) && URL.canParse(url) && !/%(?![\da-f]{2})/i.test(url)) return url
  throw misconfigured(name, 'must be an http(s) URL such as http://proxy.example:3128, with any password URL-encoded')
}
