// The only script in the page's own world. It adds no global.
import { pathOf } from '../protocol/element-path.js'
import { READ_SETTLE_MS } from '../protocol/messages.js'
import { AddedScripts } from './added-scripts.js'
import { callTracker, serveTrackerCalls } from './channel.js'
import { findComponents } from './components.js'
import { watchReplies, watchRequests, watchShadowRoots, watchTasks, watchTimers, watchWorkers } from './watch.js'
import { now, WorkTracker } from './work-tracker.js'

export function install(settleMs: number, late: boolean): void {
  // Where scripts are off there is nothing to track, and the browser logs an error for each listener that it skips.
  if (matchMedia('(scripting: none)')?.matches || callTracker('fastLoopDelay') !== undefined) return
  const tracker = new WorkTracker(settleMs)
  const fastLoopDelay = watchTimers(tracker)
  watchTasks(tracker)
  watchRequests(tracker)
  watchReplies(tracker)
  watchShadowRoots()
  const workerScripts = watchWorkers()
  const scripts = new AddedScripts(tracker)
  // Chrome does not pause a tab with no opener, so its first page may have run before this script. What it asked for
  // cannot be known, and counts as in flight for as long as a check would have waited for it.
  if (late && history.length <= 1 && window === top && document.scripts.length > 0) {
    const [{ loadEventEnd = 0 } = {}] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[]
    const lifetime = loadEventEnd ? loadEventEnd + READ_SETTLE_MS - performance.now() : READ_SETTLE_MS
    tracker.start('request', { lifetime, isStream: true })
  }

  // The document that is leaving. A frame keeps its window when it goes from its first, blank document to the next.
  let leaving: Document | undefined
  addEventListener('beforeunload', event => {
    if (event.isTrusted) leaving = document
  })
  addEventListener('pageshow', event => {
    if (event.persisted) leaving = undefined
  })
  // In Firefox a new tab's blank document loads too, and the real one may then keep its window.
  addEventListener('load', () => location.href === 'about:blank' || tracker.actionEnded())

  // A frame's document that a script has opened for writing may never be closed.
  let askedAt: number | undefined
  const isParsed = () => {
    askedAt ??= now()
    return document.readyState !== 'loading' || (window.frameElement !== null && now() > askedAt + READ_SETTLE_MS)
  }

  serveTrackerCalls({
    beginAction(limit) {
      tracker.actionBegins(limit)
      scripts.actionBegins()
    },
    status({ forRead, navigationCancelled }) {
      if (navigationCancelled) leaving = undefined
      scripts.note()
      if (isParsed()) tracker.actionEnded()
      return { leaving: leaving === document, busy: tracker.isBusy(forRead) }
    },
    unfinished: () => tracker.unfinished(),
    fastLoopDelay,
    workerScripts,
    components: query => findComponents(query).map(pathOf),
  })
}
