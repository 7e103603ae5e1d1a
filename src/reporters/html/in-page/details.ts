import { formatDuration, outcomeOf } from '../../report-queries.js'
import type { ReportedAttempt, ReportedTest } from '../../types.js'
import type { Shown } from '../data.js'
import { type Child, fill, h, mark, section, table } from './dom.js'
import { failureView } from './failure.js'
import { fileView } from './files.js'
import { replayView } from './steps.js'

export function testView(test: ReportedTest, shown: Shown): Child {
  const { title, suite, file, line, tags, attempts, worker, shard, meta, notes, output } = test
  const status = outcomeOf(test)
  const facts = [
    suite,
    line ? `${file}:${line}` : file,
    attempts.length > 0 && formatDuration(test.duration),
    shard && `shard ${shard}`,
    worker && `worker ${worker}`,
  ]
  const entries = Object.entries(shown.showMetadata ? meta : {}).map(([name, value]) => ({
    cells: [name, typeof value === 'string' ? value : JSON.stringify(value)],
  }))
  return [
    h(
      'div',
      {},
      h(
        'div',
        { class: 'bar' },
        h('h2', {}, title),
        h('span', { class: `verdict ${status}` }, test.notRun ? 'not run' : status),
      ),
      h(
        'p',
        { class: 'bar soft' },
        facts.filter(Boolean).join(' · '),
        shown.showTags && tags.map(tag => h('span', { class: 'tag' }, tag)),
      ),
    ),
    test.quarantined &&
      h('p', { class: 'quarantined' }, `In quarantine, so it cannot fail the run: ${test.quarantined}`),
    test.skipReason && h('p', {}, test.skipReason),
    attemptsView(shown.showRetries ? attempts : attempts.slice(-1), shown),
    output && section('Output', h('pre', {}, output)),
    notes.map(({ type, text }) => section(type, h('pre', {}, text))),
    entries.length > 0 && section('Metadata', table(['Name', 'Value'], entries)),
  ]
}

function attemptsView(attempts: ReportedAttempt[], shown: Shown): Child {
  const content = h('div', { class: 'attempt' })
  const buttons = attempts.map(({ failure }, index) =>
    h('button', { onclick: () => choose(index) }, mark(failure ? 'failed' : 'passed'), ` Attempt ${index + 1}`),
  )
  const choose = (index: number): void => {
    for (const [at, button] of buttons.entries()) button.setAttribute('aria-pressed', String(at === index))
    const attempt = attempts[index]
    fill(content, attempt && attemptView(attempt, shown))
  }
  // A flaky test opens on its last failed attempt.
  const lastFailed = attempts.findLastIndex(({ failure }) => failure)
  choose(Math.max(0, lastFailed))
  return [attempts.length > 1 && h('div', { class: 'bar', role: 'group', 'aria-label': 'Attempts' }, buttons), content]
}

function attemptView(attempt: ReportedAttempt, { showSteps, includeArtifacts }: Shown): Child {
  const { startedAt, failure, steps, attachments } = attempt
  const since = (time: number): string => formatDuration(Math.max(0, time - startedAt))
  const messages = attempt.console.map(({ time, type, text }) => ({
    cells: [since(time), type, text],
    class: type.includes('error') ? 'failed' : type.startsWith('warn') && 'flaky',
  }))
  const requests = attempt.requests.map(({ time, method, url, status, duration, error }) => ({
    cells: [
      since(time),
      error ?? String(status ?? 'pending'),
      duration === undefined ? '' : formatDuration(duration),
      method,
      url,
    ],
    class: (error !== undefined || (status ?? 0) >= 400) && 'failed',
  }))
  return [
    failure && failureView(failure),
    showSteps && steps.length > 0 && replayView(steps, includeArtifacts, failure !== undefined),
    includeArtifacts && attachments.length > 0 && section('Attachments', attachments.map(fileView)),
    messages.length > 0 && section('Console', table(['At', 'Type', 'Message'], messages)),
    requests.length > 0 && section('Requests', table(['At', 'Status', 'Took', 'Method', 'URL'], requests)),
  ]
}
