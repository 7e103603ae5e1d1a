import { reasonOf } from '../../report-queries.js'
import type { ReportedFailure } from '../../types.js'
import { h, section } from './dom.js'

function lines(all: string[], classOf: (line: string) => string | undefined): HTMLElement {
  return h(
    'pre',
    {},
    all.map(line => h('div', { class: classOf(line) }, line)),
  )
}

export function failureView(failure: ReportedFailure): HTMLElement {
  const { diff, expected, actual, details, location, frame = [], hint, stack } = failure
  const values = expected !== undefined && [
    section('Expected', h('pre', {}, expected)),
    section('Actual', h('pre', {}, actual)),
  ]
  const sides: Record<string, string> = { '+': 'passed', '-': 'failed' }
  return h(
    'div',
    { class: 'failure' },
    h('pre', { class: 'failed' }, reasonOf(failure)),
    diff
      ? section(
          '+ expected, - actual',
          lines(diff, line => sides[line.charAt(0)]),
        )
      : values,
    details.map(detail => section(detail.title, h('pre', {}, detail.lines.join('\n')))),
    location &&
      section(
        `${location.file}:${location.line}:${location.column}`,
        lines(frame, line => (line.startsWith('>') ? 'here' : 'soft')),
      ),
    hint && h('p', {}, h('b', {}, 'Hint: '), hint),
    stack.length > 0 && h('details', { class: 'soft' }, h('summary', {}, 'Stack'), h('pre', {}, stack.join('\n'))),
  )
}
