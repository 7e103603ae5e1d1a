import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { safeName, saveFile } from '../../../kernel/public.js'
import type { MarkReport } from '../types.js'
import { tableAsCsv } from './csv.js'
import { GENERATOR, submissionAsHtml, tableAsHtml } from './html.js'

/** Writes the table as CSV and as HTML, all results as JSON, and a report for each submission. */
export function writeReports(report: MarkReport, folder: string): void {
  mkdirSync(join(folder, 'reports'), { recursive: true })
  removePages(join(folder, 'reports'))
  const taken = new Set<string>()
  const links = report.submissions.map(submission => {
    const base = safeName(submission.name.replace(/\.html?$/i, ''))
    // Some file systems do not tell case apart, or the two spellings of an accented letter.
    const keyOf = (name: string) => name.normalize().toLowerCase()
    let name = base
    for (let count = 2; taken.has(keyOf(name)); count++) name = `${base}-${count}`
    taken.add(keyOf(name))
    saveFile(join(folder, 'reports', `${name}.html`), submissionAsHtml(submission))
    return `reports/${encodeURIComponent(name)}.html`
  })
  saveFile(join(folder, 'marks.csv'), tableAsCsv(report))
  saveFile(join(folder, 'marks.html'), tableAsHtml(report, links))
  saveFile(join(folder, 'marks.json'), `${JSON.stringify(report, null, 2)}\n`)
}

/** Deletes the pages of an earlier marking, whose students may be gone. Other files stay. */
function removePages(folder: string): void {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name)
    if (entry.isFile() && entry.name.endsWith('.html') && readFileSync(path).includes(GENERATOR)) rmSync(path)
  }
}
