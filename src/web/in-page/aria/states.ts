import type { AriaNode } from '../../protocol/aria.js'
import { domCached, parentOf } from '../dom.js'

type States = Omit<AriaNode, 'role' | 'name' | 'url' | 'placeholder' | 'children'>

// The roles that support each state, by WAI-ARIA 1.2.
const CHECKED = /^(checkbox|menuitem(checkbox|radio)|option|radio|switch|treeitem)$/
const DISABLED =
  /^(application|button|checkbox|(column|row)header|(combo|list|search|text)box|grid(cell)?|group|link|menu\w*|option|radio(group)?|row|scrollbar|separator|slider|spinbutton|switch|tab(list)?|toolbar|tree\w*)$/
const EXPANDED =
  /^(application|button|checkbox|(column|row)header|(combo|list)box|gridcell|link|menuitem\w*|row|switch|tab|treeitem)$/
const FIELDS = /^(checkbox|(column|row)header|(combo|list|search|text)box|gridcell|radiogroup|spinbutton|switch|tree)$/
const LEVEL = /^(heading|listitem|row|treeitem)$/
const SELECTED = /^((column|row)header|gridcell|option|row|tab|treeitem)$/

const aria = (element: Element, name: string) => element.getAttribute(`aria-${name}`)?.trim().toLowerCase()
const tristate = (value: string | undefined) => (value === 'mixed' ? value : value === 'true')

const isAriaDisabled = domCached((element: Element): boolean => {
  const own = aria(element, 'disabled')
  const parent = parentOf(element)
  return own === 'true' || (own !== 'false' && !!parent && isAriaDisabled(parent))
})

function checkedOf(element: Element): boolean | 'mixed' {
  if (!element.matches('input[type=checkbox], input[type=radio]')) return tristate(aria(element, 'checked'))
  const { indeterminate, checked } = element as HTMLInputElement
  return indeterminate ? 'mixed' : checked
}

function invalidOf(element: Element): boolean | 'grammar' | 'spelling' {
  const value = aria(element, 'invalid')
  return value === 'grammar' || value === 'spelling' ? value : !!value && value !== 'false'
}

function levelOf(element: Element): number {
  const level = Number(/^h([1-6])$/.exec(element.localName)?.[1] ?? aria(element, 'level'))
  return Number.isInteger(level) && level > 0 ? level : 0
}

export function statesOf(element: Element, role: string): States {
  const isNativelyDisabled = () => element.matches(':is(button, input, optgroup, option, select, textarea):disabled')
  const all = {
    checked: CHECKED.test(role) && checkedOf(element),
    disabled: DISABLED.test(role) && (isNativelyDisabled() || isAriaDisabled(element)),
    invalid: (FIELDS.test(role) || role === 'slider' || role === 'application') && invalidOf(element),
    level: LEVEL.test(role) && levelOf(element),
    pressed: role === 'button' && tristate(aria(element, 'pressed')),
    required:
      (FIELDS.test(role) || role === 'treegrid') &&
      (element.matches(':is(input, select, textarea)[required]') || aria(element, 'required') === 'true'),
    selected:
      SELECTED.test(role) &&
      (element.localName === 'option' ? (element as HTMLOptionElement).selected : aria(element, 'selected') === 'true'),
    active: (element.getRootNode() as Document).activeElement === element,
  }
  const states: States = Object.fromEntries(Object.entries(all).filter(([, value]) => value))
  const expanded = EXPANDED.test(role) ? aria(element, 'expanded') : undefined
  return expanded === undefined ? states : { ...states, expanded: expanded === 'true' }
}
