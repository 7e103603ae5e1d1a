import { RefusedArgument } from '../../assertions/arguments.js'
import { didYouMean } from '../../kernel/public.js'
import type { Query } from '../protocol/messages.js'

/** The roles of WAI-ARIA 1.3, without the abstract ones. */
const ROLES = `alert alertdialog application article banner blockquote button caption cell checkbox code columnheader
  combobox comment complementary contentinfo definition deletion dialog directory document emphasis feed figure form
  generic grid gridcell group heading image img insertion link list listbox listitem log main mark marquee math menu
  menubar menuitem menuitemcheckbox menuitemradio meter navigation none note option paragraph presentation progressbar
  radio radiogroup region row rowgroup rowheader scrollbar search searchbox sectionfooter sectionheader separator slider
  spinbutton status strong subscript suggestion superscript switch tab table tablist tabpanel term textbox time timer
  toolbar tooltip tree treegrid treeitem`.split(/\s+/)

/** For where finding nothing passes. Elsewhere a page's own role is found, and a misspelt one fails by itself. */
export function refuseUnknownRoles(query: Query): void {
  if (query.kind === 'refined') {
    refuseUnknownRoles(query.base)
    if ('other' in query.by) refuseUnknownRoles(query.by.other)
  }
  if (query.kind !== 'role' || ROLES.includes(query.role) || /^(doc|graphics)-/.test(query.role)) return
  throw new RefusedArgument(
    `There is no ARIA role "${query.role}".${didYouMean(query.role, ROLES)}`,
    `For a role of the page's own, use the selector [role="${query.role}"].`,
    'INVALID_LOCATOR',
  )
}
