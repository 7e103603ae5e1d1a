// What the page's halves of all actions share.
import type { Outcome, Target } from '../protocol/messages.js'
import { describe } from './dom.js'
import { findOne } from './find.js'

export interface ActionArgs {
  target: Target
  highlight?: boolean
}

type Act<Ready> = (element: Element) => Outcome<Ready> | Promise<Outcome<Ready>>

export async function withTarget<Ready>({ target, highlight }: ActionArgs, act: Act<Ready>): Promise<Outcome<Ready>> {
  const element = findOne(target)
  if (!(element instanceof Element)) return element
  const outcome = await act(element)
  if (highlight && outcome.state === 'ready') element.animate({ outline: ['3px solid red', '3px solid red'] }, 500)
  return outcome
}

export const unsuitable = (element: Element, why: string) =>
  ({ state: 'unsuitable', element: describe(element), why }) as const
