import { once } from 'node:events'
import { createServer } from 'node:http'
import { build } from 'esbuild'
import { later } from './needs.ts'

/** Serves one page, whose script is given later so that it can name a server that allows this origin. */
export async function startFrontEnd(host = 'localhost') {
  const site = { origin: '', script: '', head: '', html: '<div id="root"></div>', policy: '' }
  const server = createServer((request, response) => {
    if (site.policy) response.setHeader('content-security-policy', site.policy)
    if (request.url === '/app.js') response.setHeader('content-type', 'text/javascript').end(site.script)
    else
      response
        .setHeader('content-type', 'text/html')
        .end(
          `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>App</title>${site.head}<main><h1>App</h1>${site.html}</main><script type="module" src="/app.js"></script>`,
        )
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  later(() => server.close().closeAllConnections())
  site.origin = `http://${host}:${server.address().port}`
  return site
}

export async function bundle(contents: string, options = {}) {
  const { resolveDir = process.cwd(), ...rest } = options
  const stdin = { contents, loader: 'tsx', resolveDir }
  const { outputFiles } = await build({
    stdin,
    bundle: true,
    write: false,
    format: 'esm',
    jsx: 'automatic',
    logLevel: 'error',
    ...rest,
  })
  return outputFiles[0].text
}
