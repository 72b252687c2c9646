/**
 * Stands in for Chrome's translator: from now on each text of this document, in shadow roots too, is swapped for
 * `<font>` elements. "Sign in" becomes "«Sign in»", unless it is under `translate="no"`.
 */
export function translate(page) {
  return page.evaluate(() => {
    const observer = new MutationObserver(() => visit(document.body, true))
    const watch = (root) => observer.observe(root, { subtree: true, childList: true, characterData: true })
    function visit(node, isTranslated) {
      if (node instanceof Text) {
        if (!isTranslated || !node.data.trim()) return
        const font = document.createElement('font')
        font.appendChild(document.createElement('font')).textContent = `«${node.data}»`
        return node.replaceWith(font)
      }
      if (!(node instanceof HTMLElement) || node.matches('font, script, style, textarea')) return
      const isOn = node.hasAttribute('translate') ? node.translate : isTranslated
      if (node.shadowRoot) watch(node.shadowRoot)
      for (const child of [...node.childNodes, ...(node.shadowRoot?.childNodes ?? [])]) visit(child, isOn)
    }
    watch(document.body)
    visit(document.body, true)
  })
}
