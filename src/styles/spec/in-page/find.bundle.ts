// Finds a spec's element with the page engine's rules for XPath, white space, visibility and disabled controls.
import { innerText, isDisabled, normalizeText } from '../../../web/in-page/dom.js'
import { evaluateXPath } from '../../../web/in-page/selectors.js'
import { isVisible } from '../../../web/in-page/visibility.js'

export type ElementQuery = ({ xpath: string } | { text: string; tagName: string }) & { index: number }

function labelsOf(element: Element): string[] {
  if (element.matches('input[type=submit], input[type=button], input[type=reset]'))
    return [(element as HTMLInputElement).value]
  // Its own text as it is written counts too, since a style may show it in capitals.
  return [innerText(element), ...Array.from(element.childNodes, node => (node instanceof Text ? node.data : ''))]
}

/** The innermost rendered elements with the tag that contain the text. */
function byTagAndText(tagName: string, text: string): Element[] {
  const all = Array.from(document.querySelectorAll(tagName)).filter(
    element => element.checkVisibility() && labelsOf(element).some(label => normalizeText(label).includes(text)),
  )
  return all.filter(element => !all.some(inner => inner !== element && element.contains(inner)))
}

/** Returns the element, or else the number of matches. */
export function find(query: ElementQuery): Element | number {
  const all =
    'xpath' in query ? evaluateXPath(query.xpath, document) : byTagAndText(query.tagName, normalizeText(query.text))
  const usable = all.filter(element => isVisible(element) && !isDisabled(element))
  return usable[query.index] ?? usable.length
}
