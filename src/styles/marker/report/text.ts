import type { CheckReport, MarkReport, SubmissionReport } from '../types.js'

export const LIST_TITLES = {
  actions: 'We performed these actions before checking:',
  pageErrors: 'Your page had these errors:',
  blocked: 'Your page is not allowed to reach:',
}

const MARKS = { passed: '✔', failed: '✖', error: '!' }

export const oneLine = (text: string): string => text.replace(/\s*\n\s*/g, ' ')

const indent = (text: string): string => text.replace(/^(?=.)/gm, '    ')

function checkAsText(check: CheckReport): string {
  const { status, module, reason, details, hint } = check
  const list = (title: string, lines: string[]) =>
    lines.length > 0 && [title, ...lines.map(line => `  • ${line}`)].join('\n')
  const explanation = [
    details?.text,
    list(
      LIST_TITLES.actions,
      check.actions.map(action => action.text),
    ),
    list(LIST_TITLES.pageErrors, check.pageErrors),
    list(LIST_TITLES.blocked, check.blocked),
    hint && `Hint: ${hint.text}`,
  ]
  const blocks = [reason?.text, ...(status === 'passed' ? [] : explanation)].filter(Boolean)
  return `  ${MARKS[status]} ${module}: ${status}${blocks.length > 0 ? `\n${indent(blocks.join('\n\n'))}\n` : ''}`
}

export function submissionAsText({ name, checks }: SubmissionReport): string {
  return `${[oneLine(name), ...checks.map(checkAsText)].join('\n').trimEnd()}\n`
}

export function totalsOf({ submissions }: MarkReport): string {
  const passed = submissions.filter(submission => submission.passed).length
  const errors = submissions.filter(({ checks }) => checks.some(check => check.status === 'error')).length
  const start = `${passed} of ${submissions.length} submission${submissions.length === 1 ? '' : 's'} passed`
  return `${start}${errors > 0 ? `, and ${errors} could not be marked in full` : ''}.`
}

/** Every submission's report, and the totals, as plain text. */
export function reportAsText(report: MarkReport): string {
  return `${[...report.submissions.map(submissionAsText), totalsOf(report)].join('\n')}\n`
}
