// Builds the pages into dist/web, with a manifest from which the server links to them, and the element.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { basename } from 'node:path'
import { build } from 'esbuild'

const PAGES = {
  page: 'web/page/main.tsx',
  admin: 'web/admin/main.tsx',
  oidc: 'web/oidc/main.tsx',
  discord: 'web/discord/main.tsx',
}
const ICON = 'web/icon.svg'
// Preact runs the same components in a tenth of the bytes.
const ON_PREACT = { react: 'preact/compat', 'react-dom': 'preact/compat' }

// One file for a script tag with or without type="module". In a classic script `import.meta` is a syntax error, so the
// banner hides it: a module reads `await /1/ * 0` and goes on, where a classic script reads `await / 1` and a comment.
const AS_SCRIPT_OR_MODULE = {
  format: 'iife',
  define: { 'import.meta.url': 'moduleUrl' },
  banner: { js: '{ let moduleUrl; 0 && await /1/* 0; moduleUrl = import.meta.url // */\n;' },
  footer: { js: '}' },
}

// The components carry their style as text, so that an app imports no CSS. The pages' policy wants it in a file.
const componentStyles = {
  name: 'component-styles',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^walletgate:components$/ }, ({ path }) => ({ path, namespace: 'styles' }))
    onLoad({ filter: /./, namespace: 'styles' }, async () => ({
      contents: (await import('../dist/ui/styles.js')).SHARED_STYLES,
      loader: 'css',
    }))
  },
}

// The element is one file, where a lazy import saves nothing and keeps esbuild from dropping unused code: 1.7 KB gzipped.
const LAZY_IMPORTS = { './dialogs.tsx': 'ApprovalDialog', uqr: 'encode' }
const eagerImports = {
  name: 'eager-imports',
  setup({ onLoad }) {
    onLoad({ filter: /(approval-prompt|handoff)\.tsx$/ }, ({ path }) => {
      let contents = readFileSync(path, 'utf8')
      for (const [source, name] of Object.entries(LAZY_IMPORTS)) {
        const eager = contents.replace(`=> import('${source}')`, `=> Promise.resolve({ ${name} })`)
        if (eager !== contents) contents = `import { ${name} } from '${source}'\n${eager}`
      }
      return { contents, loader: 'tsx' }
    })
  },
}

export async function buildPages(common) {
  const forBrowsers = {
    ...common,
    outdir: 'dist/web',
    entryNames: '[name]-[hash]',
    minify: true,
    target: ['es2022', 'safari15', 'chrome94', 'firefox93'],
  }
  const forElement = { ...forBrowsers, alias: ON_PREACT, plugins: [eagerImports] }
  const bundles = await Promise.all([
    build({
      ...forBrowsers,
      entryPoints: { ...PAGES, icon: ICON },
      loader: { '.svg': 'copy' },
      splitting: true,
      alias: ON_PREACT,
      plugins: [componentStyles],
    }),
    build({ ...forBrowsers, entryPoints: { graphiql: 'web/graphiql.tsx' } }),
    build({ ...forElement, ...AS_SCRIPT_OR_MODULE, entryPoints: { button: 'web/button.ts' } }),
    // It takes the place of the compiler's file, so that its users need neither React nor Preact.
    build({ ...forElement, entryPoints: ['src/element/index.ts'], outdir: 'dist/element', entryNames: 'index' }),
  ])

  const outputs = bundles.flatMap(({ metafile }) => Object.entries(metafile.outputs))
  const describe = (source) => {
    const [path, { cssBundle, imports }] = outputs.find(([, { entryPoint }]) => entryPoint === source)
    const eager = imports.filter(({ kind }) => kind === 'import-statement')
    return { script: basename(path), style: basename(cssBundle), imports: eager.map(({ path }) => basename(path)) }
  }
  const files = readdirSync('dist/web')
  const pages = Object.entries({ ...PAGES, graphiql: 'web/graphiql.tsx' }).map(([name, source]) => [
    name,
    describe(source),
  ])
  const [icon, button] = ['icon-', 'button-'].map((start) => files.find((name) => name.startsWith(start)))
  writeFileSync('dist/web/manifest.json', JSON.stringify({ files, icon, button, pages: Object.fromEntries(pages) }))
  return bundles
}
