// The only script in the page's own world. It adds no global.
import { pathOf } from '../protocol/element-path.js'
import { PATIENCE } from '../protocol/messages.js'
import { AddedScripts } from './added-scripts.js'
import { answerQuestions, askTracker } from './channel.js'
import { findComponents } from './components.js'
import { watchReplies, watchRequests, watchTasks, watchTimers } from './watch.js'
import { Ledger, now } from './work.js'

export function install(ceiling: number, late: boolean): void {
  if (askTracker('pace') !== undefined) return
  const ledger = new Ledger(ceiling)
  const pace = watchTimers(ledger)
  watchTasks(ledger)
  watchRequests(ledger)
  watchReplies(ledger)
  const scripts = new AddedScripts(ledger)
  // Chrome does not pause a tab with no opener, so its first page may have run before this script. What it asked for
  // cannot be known, and counts as in flight for as long as a check would have waited for it.
  if (late && history.length <= 1 && window === top && document.scripts.length > 0) {
    const [{ loadEventEnd = 0 } = {}] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[]
    ledger.start('request', 0, loadEventEnd ? loadEventEnd + PATIENCE - performance.now() : PATIENCE)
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
  addEventListener('load', () => location.href === 'about:blank' || ledger.actionEnded())

  // A frame's document that a script has opened for writing may never be closed.
  let askedAt: number | undefined
  const isParsed = () => {
    askedAt ??= now()
    return document.readyState !== 'loading' || (window.frameElement !== null && now() > askedAt + PATIENCE)
  }

  answerQuestions({
    arm(limit) {
      ledger.actionBegins(limit)
      scripts.actionBegins()
    },
    status({ patient, stay }) {
      if (stay) leaving = undefined
      scripts.note()
      if (isParsed()) ledger.actionEnded()
      return { leaving: leaving === document, busy: ledger.isBusy(patient) }
    },
    pace,
    reactsLate: () => ledger.sawQuickWork,
    components: query => findComponents(query).map(pathOf),
  })
}
