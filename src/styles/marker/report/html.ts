import { escapeHtml } from '../strings.js'
import type { CheckReport, MarkReport, SubmissionReport } from '../types.js'
import { LIST_TITLES, totalsOf } from './text.js'

const STYLE = `
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1, h2, h3 { line-height: 1.2 }
section { border-left: 4px solid; padding-left: 1rem; margin: 1.5rem 0 }
section > div { margin: 1em 0 }
code, pre { background: #8882; border-radius: 3px; padding: 0.1em 0.3em; white-space: pre-wrap }
table { border-collapse: collapse; width: 100%; overflow-wrap: break-word }
th, td { border-bottom: 1px solid #8885; padding: 0.4rem 0.6rem; text-align: left; vertical-align: top }
.passed { --status: light-dark(#17692f, #5fd07d) }
.failed { --status: light-dark(#b3261e, #ff8a80) }
.error { --status: light-dark(#855400, #ffc04d) }
section { border-color: var(--status) }
b { color: var(--status) }
img { max-width: 100% }
@media (max-width: 40rem) {
  thead { display: none }
  tr { display: block; border-bottom: 1px solid #8885; padding: 0.5rem 0 }
  th, td { display: block; border: 0; padding: 0.1rem 0; overflow-wrap: anywhere }
  table, tbody { display: block }
  td[data-label]::before { content: attr(data-label) ': ' }
}`

/** Marks the pages that Runthrough wrote, which it may therefore delete. */
export const GENERATOR = '<meta name="generator" content="Runthrough marking report, format 1">'

/** A whole page. It can run no script and load nothing, whatever an author has marked as safe. */
function documentOf(title: string, body: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
${GENERATOR}
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
<style>${STYLE}</style>
<h1>${escapeHtml(title)}</h1>
${body}
</html>
`
}

function checkAsHtml(check: CheckReport): string {
  const { status, module, reason, details, hint } = check
  const list = (title: string, items: string[]) =>
    items.length > 0 && `${title}<ul>${items.map(item => `<li>${item}</li>`).join('')}</ul>`
  const explanation = [
    details?.html,
    list(
      LIST_TITLES.actions,
      check.actions.map(action => action.html),
    ),
    list(LIST_TITLES.pageErrors, check.pageErrors.map(escapeHtml)),
    list(LIST_TITLES.blocked, check.blocked.map(escapeHtml)),
    hint && `<strong>Hint:</strong> ${hint.html}`,
  ]
  const blocks = [reason?.html, ...(status === 'passed' ? [] : explanation)].filter(Boolean)
  const heading = `<h3>${escapeHtml(module)}: <b>${status}</b></h3>`
  return `<section class="${status}">${heading}${blocks.map(block => `\n<div>${block}</div>`).join('')}</section>`
}

const checksOf = ({ checks }: SubmissionReport): string => checks.map(checkAsHtml).join('\n')

export function submissionAsHtml(submission: SubmissionReport): string {
  return documentOf(submission.name, checksOf(submission))
}

/** Every submission's report as one HTML page. */
export function reportAsHtml(report: MarkReport): string {
  const parts = report.submissions.map(submission => `<h2>${escapeHtml(submission.name)}</h2>\n${checksOf(submission)}`)
  return documentOf('Marks', `<p>${totalsOf(report)}</p>\n${parts.join('\n')}`)
}

/** `links` has the URL of each submission's own report. */
export function tableAsHtml(report: MarkReport, links: string[]): string {
  const headers = ['Submission', 'Passed', ...report.modules].map(head => `<th scope="col">${escapeHtml(head)}</th>`)
  const rows = report.submissions.map(({ name, checks }, index) => {
    const cells = checks.map(
      ({ status, module, reason }) =>
        `<td class="${status}" data-label="${escapeHtml(module)}"><b>${status}</b> ${reason?.html ?? ''}</td>`,
    )
    const score = `${checks.filter(check => check.status === 'passed').length} of ${checks.length}`
    const link = `<a href="${escapeHtml(links[index] ?? '')}">${escapeHtml(name)}</a>`
    return `<tr><th scope="row">${link}</th><td data-label="Passed">${score}</td>${cells.join('')}</tr>`
  })
  const table = `<table>\n<thead><tr>${headers.join('')}</tr></thead>\n<tbody>\n${rows.join('\n')}\n</tbody>\n</table>`
  return documentOf('Marks', `<p>${totalsOf(report)}</p>\n${table}`)
}
