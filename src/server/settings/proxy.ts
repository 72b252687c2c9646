// HTTP_PROXY, HTTPS_PROXY and NO_PROXY, for everything that this process fetches.
import { isIPv4 } from 'node:net'
import { misconfigured } from '../../engine/core/config.ts'
import { printable } from '../../errors.ts'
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
  const entries = exempt.split(/[,\s]/).filter(Boolean)
  if (!(httpProxy || httpsProxy) || entries.includes('*')) return
  findings.warnings.push(...entries.filter((entry) => !isUnderstood(entry)).map(describeIgnored))
  // It is CommonJS, which the command's bundle gives only as a default.
  const { EnvHttpProxyAgent, setGlobalDispatcher } = (await import('undici')).default
  // Plain http is forwarded, since most proxies open a tunnel only to port 443.
  const options = { httpProxy, httpsProxy, noProxy: `${LOOPBACK},${exempt}`, proxyTunnel: false }
  setGlobalDispatcher(new EnvHttpProxyAgent(options))
  // The outbox goes by the real variables, and these may have come from `.env`.
  Object.assign(process.env, { HTTP_PROXY: httpProxy, HTTPS_PROXY: httpsProxy })
}

/** undici compares an entry with a URL's host as text, so a range or a pattern matches nothing. */
function isUnderstood(entry: string): boolean {
  // Many lists have this one, and it is exempt anyway.
  if (entry === '::1') return true
  const host = entry.replace(/:\d+$/, '').replace(/^\*?\./, '')
  return /^[\d.]+$/.test(host) ? isIPv4(host) : /^(?:[\w-][\w.-]*|\[[\da-f:]+\])$/i.test(host)
}

function describeIgnored(entry: string): string {
  const shown = printable(entry.replace(/.*@/, '…@'))
  const fix =
    'List each host name, domain or address, with an IPv6 address in brackets. Ranges and patterns do not work.'
  return `NO_PROXY has "${shown}", which is ignored, so those hosts are reached through the proxy. ${fix}`
}

/** It can hold a password, so the error does not repeat it. */
function toProxyUrl(text: string, name: string): string {
  const url = text.includes('://') ? text : `http://${text}`
  if (/^https?:\/\/[^\s/?#]+\/?$/i.test(url) && URL.canParse(url) && !/%(?![\da-f]{2})/i.test(url)) return url
  throw misconfigured(name, 'must be an http(s) URL such as http://proxy.example:3128, with any password URL-encoded')
}
