import type { MarkReport } from '../types.js'
import { oneLine } from './text.js'

/**
 * A spreadsheet runs a cell that starts like a formula, quoted or not, unless an apostrophe comes first. One that
 * splits lines at semicolons or tabs finds such a start after each of those too.
 */
export function csvCell(text: string): string {
  const inert = oneLine(text).replace(/(?<=^|[;\t\r])(?=[\s"]*[=+\-@＝＋－＠])/g, "'")
  return `"${inert.replaceAll('"', '""')}"`
}

/** A row for each submission. It starts with a byte order mark, without which Excel does not read UTF-8. */
export function tableAsCsv({ modules, submissions }: MarkReport): string {
  const headers = ['Submission', 'Passed', 'Checks', ...modules.flatMap(module => [module, `${module} reason`])]
  const rows = submissions.map(({ name, checks }) => [
    csvCell(name),
    checks.filter(check => check.status === 'passed').length,
    checks.length,
    ...checks.flatMap(({ status, reason }) => [status, csvCell(reason?.text ?? '')]),
  ])
  return `\ufeff${[headers.map(csvCell), ...rows].map(row => `${row.join(',')}\r\n`).join('')}`
}
