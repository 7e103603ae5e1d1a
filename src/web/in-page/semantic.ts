// What a plain string means to click, fillField and checkOption, in CodeceptJS's order of preference.
import type { TargetKind } from '../protocol/messages.js'
import {
  deepAll,
  domCached,
  InvalidLocator,
  inOrder,
  labelsOf,
  labelText,
  normalizeText,
  type Root,
  referencedBy,
  textIn,
} from './dom.js'
import { byCss, byText, mayBeNamed, nameOf } from './selectors.js'
import { isVisible } from './visibility.js'

const INPUT_BUTTONS = 'input[type=submit], input[type=image], input[type=button], input[type=reset]'
const ITEMS = ['tab', 'link', 'menuitem', 'menuitemcheckbox', 'menuitemradio', 'option', 'treeitem']
  .map(role => `[role=${role}]`)
  .join()
const NAMED = '[aria-label], [title], [aria-labelledby]'
const FIELDS = 'input:not([type=submit], [type=image], [type=hidden]), textarea, select'
const roles = (...names: string[]) => names.map(role => `[role=${role}]`).join()
const WIDGETS = `[contenteditable], [aria-haspopup=listbox], ${roles('textbox', 'combobox', 'listbox', 'radiogroup', 'slider')}`
const CHECKABLES = `input[type=checkbox], input[type=radio], ${roles('checkbox', 'radio', 'switch', 'menuitemcheckbox', 'menuitemradio')}`

export const CANDIDATES: Record<Exclude<TargetKind, 'element'>, string> = {
  clickable: `a, area, button, label, summary, ${INPUT_BUTTONS}, [role=button], ${ITEMS}, ${NAMED}`,
  field: `${FIELDS}, ${WIDGETS}`,
  checkable: CHECKABLES,
}

const attribute = (element: Element, name: string) => normalizeText(element.getAttribute(name))

const referenced = (element: Element) => referencedBy(element, 'aria-labelledby')

const referencedLabel = (element: Element): string => referenced(element).map(labelText).join(' ')

const ariaNames = (element: Element) => [
  attribute(element, 'aria-label'),
  attribute(element, 'title'),
  referencedLabel(element),
]

const labelsByTarget = domCached((tree: ParentNode) => {
  const labels = new Map<string, Element[]>()
  for (const label of tree.querySelectorAll<HTMLLabelElement>('label[for]')) {
    labels.set(label.htmlFor, [...(labels.get(label.htmlFor) ?? []), label])
  }
  return labels
})

/** Also finds the labels of elements that HTML does not count as labelable, such as a `div` with a role. */
function labelTexts(element: Element): string[] {
  const pointing = labelsByTarget(element.getRootNode() as Document).get(element.id) ?? []
  // A button that opens a list is named by its label and its value together.
  const named = element.matches('[aria-haspopup], [role=combobox]')
    ? referenced(element).filter(it => !element.contains(it))
    : []
  return [...(element.id ? pointing : []), element.closest('label') ?? [], named].flat().map(labelText)
}

function captions(element: Element): string[] {
  if (element.matches(`area, ${INPUT_BUTTONS}`)) return [attribute(element, 'value'), attribute(element, 'alt')]
  const pictures = element.localName === 'a' ? Array.from(element.querySelectorAll('img')) : []
  return [normalizeText(textIn(element)), ...pictures.map(picture => attribute(picture, 'alt'))]
}

/** Every string by which a user might know an element. */
export function namesOf(element: Element, kind: TargetKind): string[] {
  const own = kind === 'clickable' ? captions(element) : [...labelTexts(element), attribute(element, 'placeholder')]
  return [...own, ...ariaNames(element), attribute(element, 'name')].filter(Boolean)
}

/** A label that is tied to no control names the field that comes next, close by and before the next label. */
function byLooseLabel(text: string, root: Root): Element[] {
  const labels = deepAll(root, 'label').filter(it => !(it as HTMLLabelElement).control && labelText(it) === text)
  return labels.flatMap(label => {
    const group = label.parentElement?.parentElement ?? label.parentElement
    const parts = group ? deepAll(group, `label, ${CANDIDATES.field}`) : []
    const next = parts.slice(parts.indexOf(label) + 1).find(it => it.localName === 'label' || isVisible(it))
    return next && next.localName !== 'label' && !labelsOf(next).length ? [next] : []
  })
}

type Tier = () => Element[]

function tiers(kind: TargetKind, text: string, root: Root): Tier[] {
  const where = (css: string, test: (element: Element) => boolean) => deepAll(root, css).filter(test)
  const has = (texts: string[]) => texts.some(candidate => candidate.includes(text))
  const is = (element: Element, ...names: string[]) => names.some(name => attribute(element, name) === text)
  const byAria = () => where(NAMED, element => ariaNames(element).includes(text))
  const byAccessibleName = (css: string) => () =>
    where(css, element => mayBeNamed(element, text) && nameOf(element) === text)

  if (kind === 'clickable') {
    return [
      () => where(`a, area, button, ${INPUT_BUTTONS}`, element => captions(element).includes(text)),
      () =>
        inOrder([
          ...where(`a[href], button, label, ${INPUT_BUTTONS}, ${ITEMS}`, element => has(captions(element))),
          ...where(`button, ${INPUT_BUTTONS}`, element => is(element, 'name')),
          ...where('[role=button]', element => captions(element).includes(text)),
          ...byAria(),
        ]),
      () => {
        const holders = byText(text, root)
        const exact = holders.filter(element => normalizeText(textIn(element)) === text)
        return exact.length ? exact : holders
      },
      () => (root instanceof HTMLInputElement && root.value.includes(text) ? [root] : []),
      byAccessibleName(`a, button, img, ${FIELDS}, [role]`),
    ]
  }
  if (kind === 'field') {
    return [
      () => where(FIELDS, element => is(element, 'name', 'placeholder') || labelTexts(element).includes(text)),
      () => where(CANDIDATES.field, element => ariaNames(element).includes(text) || labelTexts(element).includes(text)),
      () => byLooseLabel(text, root),
      () => inOrder([...where(CANDIDATES.field, element => has(labelTexts(element))), ...byAria()]),
      () => where('input, textarea, select', element => is(element, 'name')),
      byAccessibleName(CANDIDATES.field),
    ]
  }
  const boxes = (test: (element: Element) => boolean) => () =>
    where(CHECKABLES, element => !element.matches('[aria-hidden=true]') && test(element))
  const labels = (element: Element) => [...labelTexts(element), referencedLabel(element)]
  return [
    boxes(element => labels(element).includes(text) || is(element, 'aria-label', 'placeholder')),
    boxes(element => has(labels(element))),
    () => where(CHECKABLES, element => is(element, 'name')),
    byAccessibleName(CHECKABLES),
  ]
}

/** The text as a selector, if it is one. */
function asSelector(text: string, root: Root): Element[] {
  // CSS ignores the case of a tag, but "Title", "Menu" and "Details" are captions that the page does not show yet.
  if (/^[A-Z][a-z]+( \w+)*$/.test(text)) return []
  try {
    return byCss(text, root)
  } catch (error) {
    if (error instanceof InvalidLocator) return []
    throw error
  }
}

/** The last resort: a part of a name that only an attribute gives. */
function byPartOfAttribute(kind: Exclude<TargetKind, 'element'>, text: string, root: Root): Element[] {
  const names = (element: Element) => [...ariaNames(element), attribute(element, 'placeholder')]
  const found = deepAll(root, CANDIDATES[kind]).filter(element => names(element).some(name => name.includes(text)))
  // A click is not meant for a dialog or a region that is named after the button which has yet to show.
  return kind === 'clickable' ? found.filter(looksClickable) : found
}

const CLICK_HANDLERS = `a, area, button, label, summary, input, [role=button], ${ITEMS}, [onclick]`

const looksClickable = (element: Element): boolean =>
  element.closest(CLICK_HANDLERS) !== null || getComputedStyle(element).cursor === 'pointer'

/**
 * The matches of the first tier that has any. If all of them are hidden, a later tier wins only with a control
 * of the same name: a hidden "Save" may be about to show, and neither "Save draft" nor a heading is meant.
 * An option of a closed list does not show by itself, so any text of that name wins over it.
 */
export function bySemantics(kind: Exclude<TargetKind, 'element'>, value: string, root: Root): Element[] {
  const text = normalizeText(value)
  if (!text) return []
  const canBeUsed = (element: Element) => [element, ...labelsOf(element)].some(isVisible)
  let hidden: Element[] = []
  const isControl = (element: Element) =>
    kind !== 'clickable' ||
    element.matches(CANDIDATES.clickable) ||
    looksClickable(element) ||
    hidden.every(it => it.closest('option, [role=listbox], [role=menu], [role=option], [role^=menuitem]'))
  for (const tier of tiers(kind, text, root)) {
    let found = tier()
    if (hidden.length && found.length) {
      const twins = new Set([text, ...hidden.flatMap(it => namesOf(it, kind)).filter(name => name.includes(text))])
      found = found.filter(element => namesOf(element, kind).some(name => twins.has(name)) && isControl(element))
    }
    if (found.some(canBeUsed)) return found
    if (!hidden.length) hidden = found
  }
  if (hidden.length) return hidden
  let found = asSelector(value, root)
  if (!found.length && kind === 'checkable')
    found = deepAll(root, CHECKABLES).filter(it => attribute(it, 'value') === text)
  return found.length ? found : byPartOfAttribute(kind, text, root)
}
