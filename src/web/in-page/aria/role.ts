// Roles by the HTML Accessibility API Mappings. Where browsers differ, the choice is that of Playwright's snapshots.
import { ROLES } from '../../locators/role-names.js'
import { domCached, parentOf, referencedBy, selfAndAncestors } from '../dom.js'

/** The tags that always have one role, by that role. */
const TAGS: Record<string, string> = {
  article: 'article',
  blockquote: 'blockquote',
  button: 'button',
  caption: 'caption',
  code: 'code',
  complementary: 'aside',
  definition: 'dd',
  deletion: 'del',
  dialog: 'dialog',
  document: 'html',
  emphasis: 'em',
  figure: 'figure',
  group: 'details fieldset optgroup',
  heading: 'h1 h2 h3 h4 h5 h6',
  img: 'svg',
  insertion: 'ins',
  list: 'menu ol ul',
  listbox: 'datalist',
  listitem: 'li',
  main: 'main',
  mark: 'mark',
  math: 'math',
  meter: 'meter',
  navigation: 'nav',
  option: 'option',
  paragraph: 'p',
  progressbar: 'progress',
  row: 'tr',
  rowgroup: 'tbody tfoot thead',
  search: 'search',
  separator: 'hr',
  status: 'output',
  strong: 'strong',
  subscript: 'sub',
  superscript: 'sup',
  table: 'table',
  term: 'dfn dt',
  textbox: 'textarea',
  time: 'time',
}
const ROLE_OF_TAG = new Map(Object.entries(TAGS).flatMap(([role, tags]) => tags.split(' ').map(tag => [tag, role])))
const KNOWN = new Set<string>(ROLES)

const SECTIONS =
  ':is(article, aside, main, nav, section):not([role]), [role=article], [role=complementary], [role=main], [role=navigation], [role=region]'
const LABELLED = '[aria-label], [aria-labelledby]'
const GLOBAL_ATTRIBUTES =
  /^aria-(atomic|busy|controls|current|describedby|details|dropeffect|flowto|grabbed|hidden|keyshortcuts|label|labelledby|live|owns|relevant|roledescription)$/
const FOCUSABLE = ':is(a[href], area[href], button, details, input, select, textarea, [tabindex]):not(:disabled)'

function explicitRole(element: Element): string | undefined {
  const words = element.getAttribute('role')?.toLowerCase().split(/\s+/)
  const role = words?.find(word => KNOWN.has(word))
  return role === 'presentation' ? 'none' : role
}

const hasGlobalAttribute = (element: Element) => element.getAttributeNames().some(name => GLOBAL_ATTRIBUTES.test(name))

/** `role="none"` is ignored on an element that a user can reach or that other ARIA attributes describe. */
const isPresentational = (element: Element) =>
  explicitRole(element) === 'none' && !hasGlobalAttribute(element) && !element.matches(FOCUSABLE)

/** The parts of a list or table lose their roles with it. */
function inheritsPresentation(element: Element): boolean {
  const parent = parentOf(element)
  const isPart = /^(li|d[dt]|t[dhr]|tbody|thead|tfoot)$/.test(element.localName) || element.matches('dl > div')
  if (!parent || !isPart || !parent.matches('ol, ul, dl, dl > div, table, thead, tbody, tfoot, tr')) return false
  return isPresentational(parent) || inheritsPresentation(parent)
}

function inputRole(input: HTMLInputElement): string | undefined {
  const { type } = input
  if (type === 'hidden') return undefined
  if (type === 'checkbox' || type === 'radio') return type
  if (type === 'number') return 'spinbutton'
  if (type === 'range') return 'slider'
  if (/^(button|file|image|reset|submit)$/.test(type)) return 'button'
  const hasSuggestions = referencedBy(input, 'list')[0]?.localName === 'datalist'
  if (hasSuggestions && /^(email|search|tel|text|url)$/.test(type)) return 'combobox'
  return type === 'search' ? 'searchbox' : 'textbox'
}

function headerRole(cell: Element): string | undefined {
  const scope = cell.getAttribute('scope') ?? ''
  if (/^(col|row)(group)?$/.test(scope)) return scope.startsWith('row') ? 'rowheader' : 'columnheader'
  const beside = [cell.previousElementSibling ?? [], cell.nextElementSibling ?? []].flat()
  if (!beside.length && cell.closest('table')?.rows.length === 1) return undefined
  const holdsData = (other: Element) =>
    other.localName === 'td' && (other.firstElementChild || other.textContent?.trim())
  return beside.some(holdsData) ? 'rowheader' : 'columnheader'
}

function implicitRole(element: Element): string | undefined {
  switch (element.localName) {
    case 'a':
    case 'area':
      return element.hasAttribute('href') ? 'link' : undefined
    case 'header':
    case 'footer':
      if (selfAndAncestors(element).some(it => it.matches(SECTIONS))) return undefined
      return element.localName === 'header' ? 'banner' : 'contentinfo'
    case 'form':
      return element.matches(LABELLED) ? 'form' : undefined
    case 'section':
      return element.matches(LABELLED) ? 'region' : undefined
    case 'img':
      return element.matches('[alt=""]:not([tabindex])') &&
        !element.getAttribute('title') &&
        !hasGlobalAttribute(element)
        ? 'none'
        : 'img'
    case 'input':
      return inputRole(element as HTMLInputElement)
    case 'select':
      return element.hasAttribute('multiple') || (element as HTMLSelectElement).size > 1 ? 'listbox' : 'combobox'
    case 'td':
      return element.closest('table')?.matches('[role=grid], [role=treegrid]') ? 'gridcell' : 'cell'
    case 'th':
      return headerRole(element)
    default:
      return ROLE_OF_TAG.get(element.localName)
  }
}

/** The role, which is `none` for an element that is marked as mere presentation. */
export const ariaRole = domCached((element: Element): string | undefined => {
  const explicit = explicitRole(element)
  if (explicit && (explicit !== 'none' || isPresentational(element))) return explicit
  const implicit = implicitRole(element)
  return implicit && inheritsPresentation(element) ? 'none' : implicit
})
