import type { Target } from '../protocol/messages.js'
import { concealmentOf } from './concealment.js'
import { normalizeText } from './dom.js'
import { findAll } from './find.js'
import { scrollToShow } from './motion.js'
import { byText } from './selectors.js'
import { isLaidOut } from './visibility.js'

/** Scrolls to the first match, or holder of the text in one, that is transparent and not yet well inside the viewport. */
export function scrollToTransparent({ target, text }: { target: Target; text?: string }): null {
  const found = findAll({ ...target, includeWithin: true })
  const matches = Array.isArray(found) ? found : []
  const sought = text === undefined ? matches : matches.flatMap(it => byText(normalizeText(text), it))
  const waiting = sought.find(element => {
    const { top, bottom } = element.getBoundingClientRect()
    return (
      (top < 0 || bottom > innerHeight * 0.75) && isLaidOut(element) && concealmentOf(element)?.how === 'transparent'
    )
  })
  if (waiting) scrollToShow(waiting)
  return null
}
