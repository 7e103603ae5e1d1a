// Covers elements for a screenshot. Node decides which, so that no secret is sent to a page that does not have it.

/** An animation changes no attribute, reaches into shadow roots, and is allowed by any content security policy. */
const COVER = { filter: 'contrast(0)', backgroundColor: '#808080', color: 'transparent', textShadow: 'none' }

let shown: Element[] = []
let covers: Animation[] = []

/** What each field and each element with text of its own shows. */
export function texts(): string[] {
  const found = textsByElement()
  shown = [...found.keys()]
  return [...found.values()]
}

/** The same without password fields, which show only dots. */
export function readableTexts(): string[] {
  return [...textsByElement()].flatMap(([element, text]) => (element.matches('input[type=password]') ? [] : text))
}

function textsByElement(): Map<Element, string> {
  const found = new Map<Element, string>()
  const visit = (root: Document | ShadowRoot): void => {
    for (const element of root.querySelectorAll(':not(script, style)')) {
      const isField = element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement
      const own = isField
        ? [element.value]
        : Array.from(element.childNodes, node => (node instanceof Text ? node.data : ''))
      const text = element.hasAttribute('contenteditable') ? (element.textContent ?? '') : own.join('')
      if (text.trim()) found.set(element, text)
      if (element.shadowRoot) visit(element.shadowRoot)
    }
  }
  visit(document)
  return found
}

export function cover(indexes: number[]): void {
  for (const index of indexes) {
    const animation = shown[index]?.animate([COVER, COVER], { fill: 'both' })
    if (animation) covers.push(animation)
  }
}

export function uncover(): void {
  for (const animation of covers) animation.cancel()
  covers = []
}
