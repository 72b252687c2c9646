// A fill or a key press works on a control that no pointer can reach, so this asks the browser what a pointer would hit.

/** The enabled controls that something covers, or that ignore the pointer. Those in shadow roots count too. */
export const findUnreachable = (page): Promise<string[]> =>
  page.evaluate(() => {
    const within = (root) =>
      [...root.querySelectorAll('*')].flatMap((each) => [each, ...(each.shadowRoot ? within(each.shadowRoot) : [])])
    const hitAt = (root, x, y) => {
      const hit = root.elementFromPoint(x, y)
      return hit?.shadowRoot && hit.shadowRoot !== root ? hitAt(hit.shadowRoot, x, y) : hit
    }
    const takesPointer = (target) => {
      target.scrollIntoView({ block: 'center', inline: 'center', behavior: 'instant' })
      return [...target.getClientRects()].some(({ left, top, width, height }) =>
        target.contains(hitAt(document, left + width / 2, top + height / 2)),
      )
    }

    const all = within(document)
    const scrolled = [document.scrollingElement, ...all].map((each) => [each, each.scrollLeft, each.scrollTop])
    const modal = all.findLast((each) => each.matches('dialog:modal'))
    const unreachable = (modal ? within(modal) : all)
      .filter((each) => each.matches('a[href], button, input, select, textarea, summary, [role=button]'))
      .filter(
        (control) =>
          !control.matches(':disabled') &&
          !control.closest('[inert]') &&
          control.checkVisibility({ visibilityProperty: true }),
      )
      .filter((control) => ![control, ...(control.labels ?? [])].some(takesPointer))
    for (const [each, left, top] of scrolled)
      if (each.scrollLeft !== left || each.scrollTop !== top) each.scrollTo({ left, top, behavior: 'instant' })
    return unreachable.map((control) => control.outerHTML.slice(0, 160))
  })
