// The screens that the source has, found by their titles, so that a test can tell whether it has seen them all.
import { readdirSync, readFileSync } from 'node:fs'
import ts from 'typescript'
import { LABELS } from '../../src/ui/labels.ts'

const TITLED = ['View', 'Section', 'Title']

/** Each with the texts of which its title starts with one. A title that is all data, such as a user's name, is left out. */
export function listScreens(): { file: string; titles: string[] }[] {
  const files = ['web', 'src/ui'].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).flatMap((path) =>
      /(?<!test)\.tsx$/.test(path) ? `${folder}/${path}` : [],
    ),
  )
  return files.flatMap((file) => {
    const screens = []
    function visit(node) {
      const opening = node.openingElement ?? (ts.isJsxSelfClosingElement(node) && node)
      if (opening && TITLED.includes(opening.tagName.getText())) {
        const title = opening.attributes.properties.find(({ name }) => name?.text === 'title')
        const titles = (title ? [title.initializer] : node.children).flatMap(textsOf).filter(Boolean)
        if (titles.length > 0) screens.push({ file, titles })
      }
      ts.forEachChild(node, visit)
    }
    visit(ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest, true))
    return screens
  })
}

function textsOf(node): string[] {
  if (ts.isStringLiteralLike(node) || ts.isJsxText(node)) return [node.text.trim()]
  if (ts.isTemplateExpression(node)) return [node.head.text.trim()]
  if (ts.isJsxExpression(node)) return textsOf(node.expression)
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse].flatMap(textsOf)
  const label =
    ts.isPropertyAccessExpression(node) && /^labels$/i.test(node.expression.getText()) && LABELS[node.name.text]
  return typeof label === 'string' ? [label] : []
}
