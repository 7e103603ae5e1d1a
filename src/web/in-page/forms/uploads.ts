// The page's half of attaching files.
import type { Outcome } from '../../protocol/messages.js'
import { whyHidden } from '../actionability.js'
import { beginAction } from '../actions.js'
import { controlOf, deepAll, describe, isDisabled } from '../dom.js'
import { findOne } from '../find.js'
import { refOf } from '../refs.js'
import { type ActionArgs, unsuitable, withTarget } from '../target.js'
import { isVisible } from '../visibility.js'

export interface Upload {
  id: string
  /** How to try to hand the files over, in order. */
  ways: ('input' | 'drop' | 'picker')[]
  /** The file input that the element is or holds. */
  input?: string | undefined
}

/** A file input is usually hidden behind a button, so it need not be visible. */
export function fileTarget(args: ActionArgs & { count: number }): Promise<Outcome<Upload>> {
  const asButton = { ...args.target, kind: 'clickable' } as const
  const isButton = !(findOne(args.target) instanceof Element) && findOne(asButton) instanceof Element
  return withTarget<Upload>(isButton ? { ...args, target: asButton } : args, found => {
    const element = controlOf(
      found.closest('label') && !found.matches('input') ? (found.closest('label') as Element) : found,
    )
    const isInput = element.matches('input[type=file]')
    if (isDisabled(element)) return { state: 'disabled', element: describe(element) }
    if (!isInput && !isVisible(element)) return whyHidden(element)
    if (isInput && args.count > 1 && !element.hasAttribute('multiple'))
      return unsuitable(element, 'it takes only one file')
    beginAction()
    const id = refOf(element)
    if (isInput) return { state: 'ready', id, input: id, ways: ['input'] }
    // A drop on a button may be taken by the page around it, for another purpose.
    if (element.closest('a[href], button, [role=button], [type=button]'))
      return { state: 'ready', id, ways: ['picker', 'drop'] }
    const [only, other] = deepAll(element, `input[type=file]${args.count > 1 ? '[multiple]' : ''}:enabled`)
    const input = only && !other ? refOf(only) : undefined
    return { state: 'ready', id, input, ways: ['drop', input ? 'input' : 'picker'] }
  })
}
