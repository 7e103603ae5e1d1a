import { RefusedArgument } from '../../assertions/arguments.js'
import { didYouMean } from '../../kernel/public.js'
import type { Query } from '../protocol/messages.js'
import { ROLES } from './role-names.js'

/** For where finding nothing passes. Elsewhere a page's own role is found, and a misspelt one fails by itself. */
export function refuseUnknownRoles(query: Query): void {
  if (query.kind === 'refined') {
    refuseUnknownRoles(query.base)
    if ('other' in query.by) refuseUnknownRoles(query.by.other)
  }
  if (query.kind !== 'role' || ROLES.some(role => role === query.role) || /^(doc|graphics)-/.test(query.role)) return
  throw new RefusedArgument(
    `There is no ARIA role "${query.role}".${didYouMean(query.role, ROLES)}`,
    `For a role of the page's own, use the selector [role="${query.role}"].`,
    'INVALID_LOCATOR',
  )
}
