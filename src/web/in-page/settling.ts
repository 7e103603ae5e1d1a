// What a negative check needs to know, beside what it reads, to tell whether the page is as the actions will leave it.
import type { Call, Settling, Target } from '../protocol/messages.js'
import { type Before, beforeRecentActions } from './before-actions.js'
import { callTracker } from './channel.js'
import { findAll, rootOf } from './find.js'
import { elementsShowing } from './text-search.js'
import { runningTransitions } from './transitions.js'
import { isVisible } from './visibility.js'

const MAX_COMPARED = 50

function matchesOf(target: Target): Element[] {
  const all = findAll(target)
  return Array.isArray(all) ? all : []
}

/** A test of whether what an operation finds now was there before an action. */
function wasThere({ op, args, watch }: Call): (before: Before) => boolean {
  const text = watch?.text ?? ''
  const { target, visible, within } = (args ?? {}) as { target: Target; visible?: boolean } & Pick<Target, 'within'>
  const all = (elements: Element[], test: (element: Element) => boolean) => elements.slice(0, MAX_COMPARED).every(test)
  switch (op) {
    case 'areaText':
    case 'shownTexts': {
      const area = op === 'areaText' && rootOf({ within })
      const roots = area ? [area instanceof Element ? area : document.documentElement] : matchesOf(target)
      const holders = roots.flatMap(root => elementsShowing(root, text))
      return before => before.hadText(text) && all(holders, it => before.showed(it))
    }
    case 'countMatches': {
      const matches = visible ? matchesOf(target).filter(isVisible) : matchesOf(target)
      return before => all(matches, it => (visible ? before.showed(it) : before.had(it)))
    }
    case 'url':
      return before => before.url === location.href
    case 'title':
      return before => before.title === document.title
    case 'source':
      return before => before.hadText(text)
    default:
      return before => !!target && all(matchesOf(target), it => before.hadState(it))
  }
}

/** `isLoading` is whether a plain read would still wait. */
export function settlingOf(call: Call, isLoading: boolean): Settling {
  const work = callTracker('unfinished')
  // Where scripts are off, nothing follows from an animation, and the page cannot report its end.
  const transitions = work ? runningTransitions() : []
  const actionsAgo = Math.min(work?.actionsAgo ?? Infinity, ...transitions.map(it => it.actionsAgo))
  const actions = beforeRecentActions().slice(0, actionsAgo + 1)
  const [entry] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[]
  return {
    isLoading,
    isChanging: isLoading || !!work?.debounce || transitions.some(it => !it.isIdle),
    isWorking: actionsAgo < Infinity,
    mayGo: actionsAgo < actions.length && actions.every(wasThere(call)),
    time: performance.timeOrigin + performance.now(),
    answeredAt: performance.timeOrigin + Math.max(work?.answeredAt ?? 0, entry?.loadEventStart ?? 0),
  }
}
