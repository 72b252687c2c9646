// A browser's translator swaps text nodes for elements of its own. Preact goes on writing to the nodes that it made,
// which are no longer on the page. So when an element's content changes, this puts those nodes back, and the
// translator starts on them afresh. It is for the bundles that run on Preact: React needs changing text to be the only
// child of its element.
import { options } from 'preact'

/** Preact's own fields, by the short names that it keeps from one release to the next. */
interface Rendered {
  type: unknown
  props: unknown
  __: Rendered | null
  __e: Node | null
  __k: (Rendered | null)[] | null
}

interface Hooks {
  diffed?(vnode: Rendered): void
  /** Called when a render is complete, with the component that it began at. */
  __c?(vnode: Rendered, queue: unknown): void
}

/** What each element with text in it held after its last render. */
const contents = new WeakMap<Node, unknown[]>()

export function followTranslation(): void {
  const hooks = options as unknown as Hooks
  const { diffed, __c: committed } = hooks
  hooks.diffed = (vnode) => {
    if (isElement(vnode)) mend(vnode)
    diffed?.(vnode)
  }
  hooks.__c = (vnode, queue) => {
    let parent = vnode.__
    while (parent && !isElement(parent)) parent = parent.__
    if (parent) mend(parent)
    committed?.(vnode, queue)
  }
}

const isElement = ({ type }: Rendered): boolean => typeof type === 'string'
const isText = ({ type }: Rendered): boolean => type === null

/** The texts and elements directly inside it, whichever components stand between. */
function childrenOf(vnode: Rendered): Rendered[] {
  return (vnode.__k ?? []).flatMap((child) => {
    if (!child) return []
    return isText(child) || isElement(child) ? [child] : childrenOf(child)
  })
}

function mend(vnode: Rendered): void {
  const element = vnode.__e
  if (!element) return
  const children = childrenOf(vnode)
  const before = contents.get(element)
  if (!before && !children.some(isText)) return
  const content = children.flatMap((child) => (isText(child) ? [child.__e, child.props] : [child.__e]))
  contents.set(element, content)
  if (!before) element.insertBefore = insertAnyway
  else if (content.length !== before.length || content.some((each, index) => each !== before[index]))
    setChildren(
      element,
      children.flatMap((child) => child.__e ?? []),
    )
}

/** Inserting before a text that has been swapped would throw. `mend` sets the order right afterwards. */
function insertAnyway<Child extends Node>(this: Node, node: Child, next: Node | null): Child {
  Node.prototype.insertBefore.call(this, node, next?.parentNode === this ? next : null)
  return node
}

/** Unlike `replaceChildren`, this leaves alone what is in place, which may have the focus. */
function setChildren(element: Node, nodes: Node[]): void {
  for (const child of [...element.childNodes]) if (!nodes.includes(child)) child.remove()
  for (const [index, node] of nodes.entries()) {
    const there = element.childNodes[index] ?? null
    if (there !== node) element.insertBefore(node, there)
  }
}
