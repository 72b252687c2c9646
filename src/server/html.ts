import type { HttpContext } from '../http/context.ts'
import { type Exchange, reply } from '../http/exchange.ts'

interface Page {
  title: string
  /** The name of its script and style sheet. */
  name: string
  /** Handed to the script as JSON. */
  config?: unknown
  /** Sources that it needs beyond its own script and style sheet. */
  policy?: string
}

const POLICY =
  "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data:; " +
  "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

export function replyWithPage(
  { engine }: HttpContext,
  exchange: Exchange,
  { title, name, config = {}, policy = "style-src 'self'" }: Page,
): Response {
  exchange.headers['content-security-policy'] = `${POLICY}; ${policy}`
  exchange.headers['x-frame-options'] = 'DENY'
  exchange.headers['referrer-policy'] = 'same-origin'
  const assets = `${engine.config.pathPrefix}/assets`
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${title}</title>
<link rel="icon" href="${assets}/icon.svg">
<link rel="stylesheet" href="${assets}/${name}.css">
<script type="module" src="${assets}/${name}.js"></script>
</head>
<body>
<div id="root" data-config="${encodeURIComponent(JSON.stringify(config))}"></div>
<noscript>This page needs JavaScript.</noscript>
</body>
</html>
`
  return reply(exchange, 'text/html; charset=utf-8', html)
}
