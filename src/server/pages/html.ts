import type { Config } from '../../engine/core/config.ts'
import { type Exchange, reply } from '../../http/exchange.ts'
import type { SiteConfig } from '../../page-data.ts'
import type { Settings } from '../settings/settings.ts'
import { type PageName, readManifest } from './assets.ts'

interface Page {
  title: string
  name: PageName
  /** Handed to the script as JSON, with the `SiteConfig`. */
  config?: object
  /** Whether it needs styles beyond its own style sheet. */
  hasInlineStyles?: boolean
  status?: number | undefined
}

export type ReplyWithPage = (exchange: Exchange, page: Page) => Response

type Policy = Record<string, string>

const POLICY: Policy = {
  'default-src': "'none'",
  'script-src': "'self'",
  'connect-src': "'self'",
  'img-src': "'self' data:",
  'base-uri': "'none'",
  'form-action': "'none'",
  'frame-ancestors': "'none'",
  'style-src': "'self'",
}

const INLINE_STYLES: Policy = { 'style-src': "'self' 'unsafe-inline'", 'font-src': 'data:' }

// The script replaces this. If it cannot be fetched, nothing of ours runs that could say so.
const UNSTARTED = `<main class="narrow unstarted"><div class="card centred">
<h1>This page has not loaded</h1>
<p class="muted">Your connection may be slow or down.</p>
<a class="button" href="">Try again</a>
</div></main>`

// Those that load `PAGE_SCRIPT`.
const SIGN_IN_PAGES: PageName[] = ['page', 'oidc', 'discord']

export function createPages({ pathPrefix }: Config, settings: Settings): ReplyWithPage {
  const { logo, ...brand } = settings.brand
  const hasDiscord = settings.discord !== undefined
  const assets = `${pathPrefix}/assets`
  return (exchange, { title, name, config, status, hasInlineStyles }) => {
    const ownScript = SIGN_IN_PAGES.includes(name) && settings.pageScript
    const policy = ownScript
      ? policyForScript(settings.pageScriptOrigins)
      : { ...POLICY, ...(hasInlineStyles && INLINE_STYLES) }
    exchange.headers['content-security-policy'] = Object.entries(policy)
      .map((entry) => entry.join(' '))
      .join('; ')
    exchange.headers['x-frame-options'] = 'DENY'
    exchange.headers['referrer-policy'] = 'same-origin'
    const { icon, pages } = readManifest()
    const { script, style, imports } = pages[name]
    const site: SiteConfig = { ...brand, pathPrefix, hasDiscord, logoUrl: `${assets}/${logo?.name ?? icon}` }
    const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${escapeHtml(brand.name ? `${title} · ${brand.name}` : title)}</title>
<link rel="icon" href="${site.logoUrl}">
<link rel="stylesheet" href="${assets}/${style}">
${imports.map((file) => `<link rel="modulepreload" href="${assets}/${file}">`).join('\n')}
<script type="module" src="${assets}/${script}"></script>${ownScript ? `\n<script type="module" async src="${assets}/${ownScript.name}"></script>` : ''}
</head>
<body class="theme">
<div id="root" data-config="${encodeURIComponent(JSON.stringify({ ...site, ...config }))}">${UNSTARTED}</div>
<noscript>This page needs JavaScript.</noscript>
</body>
</html>
`
    return reply(exchange, 'text/html; charset=utf-8', html, status)
  }
}

/** SDKs draw prompts with inline styles. No code may come from the origins, so the operator's file is all that runs. */
function policyForScript(origins: string[]): Policy {
  const policy: Policy = { ...POLICY, ...INLINE_STYLES }
  for (const name of origins.length > 0 ? ['connect-src', 'img-src', 'style-src', 'font-src', 'frame-src'] : [])
    policy[name] = [policy[name] ?? [], origins].flat().join(' ')
  return policy
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}
