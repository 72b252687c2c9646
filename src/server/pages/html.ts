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
  /** Sources that it needs beyond its own script and style sheet. */
  policy?: string
  status?: number | undefined
}

export type ReplyWithPage = (exchange: Exchange, page: Page) => Response

const POLICY =
  "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data:; " +
  "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

export function createPages({ pathPrefix }: Config, settings: Settings): ReplyWithPage {
  const { logo, ...brand } = settings.brand
  const hasDiscord = settings.discord !== undefined
  const assets = `${pathPrefix}/assets`
  return (exchange, { title, name, config, status, policy = "style-src 'self'" }) => {
    exchange.headers['content-security-policy'] = `${POLICY}; ${policy}`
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
<script type="module" src="${assets}/${script}"></script>
</head>
<body class="theme">
<div id="root" data-config="${encodeURIComponent(JSON.stringify({ ...site, ...config }))}"></div>
<noscript>This page needs JavaScript.</noscript>
</body>
</html>
`
    return reply(exchange, 'text/html; charset=utf-8', html, status)
  }
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}
