/**
 * An element's place in its document, as child indexes in which -1 enters a shadow root. It carries an element
 * from one world of a page to another. This runs in the page, so it uses nothing from outside itself.
 */
export function pathOf(element: Element): number[] {
  const path: number[] = []
  for (let node: Node = element; node.nodeType !== 9; ) {
    const parent = node.parentNode
    path.unshift(parent ? Array.prototype.indexOf.call(parent.childNodes, node) : -1)
    node = parent ?? (node as ShadowRoot).host
  }
  return path
}
