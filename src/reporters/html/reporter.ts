import { createHash } from 'node:crypto'
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { portablePath, readOptions, saveFile } from '../../kernel/public.js'
import { fileReporter, sizeOfFile } from '../files.js'
import { mapFiles } from '../report-queries.js'
import type { ReportedFile, ReportedTest, Reporter, ReporterContext } from '../types.js'
import { type PageData, SHOWN, type Shown } from './data.js'
import { addToHistory, exportStats } from './history.js'
import { STYLES } from './styles.js'

const DEFAULTS = {
  output: '',
  ...SHOWN,
  exportStats: false,
  exportStatsPath: './stats.json',
  keepHistory: false,
  historyPath: './test-history.json',
  maxHistoryEntries: 50,
}

const MAX_FILE_BYTES = 10_000_000
/** Past this many bytes, files are linked to, so that a browser can still open the page. */
const MAX_EMBEDDED_BYTES = 200_000_000

export default function htmlReporter(context: ReporterContext): Reporter {
  const options = readOptions('reporter html', context.options, DEFAULTS)
  const shown = Object.fromEntries(Object.keys(SHOWN).map(key => [key, options[key as keyof Shown]])) as Shown
  return fileReporter(context, options.output, 'html', (path, report) => {
    const beside = (name: string): string => resolve(dirname(path), name)
    if (options.exportStats) exportStats(beside(options.exportStatsPath), report)
    const history = options.keepHistory
      ? addToHistory(beside(options.historyPath), report, options.maxHistoryEntries)
      : []
    const { planned: _, ...rest } = report
    saveFile(path, temporary => writePage(temporary, dirname(path), { ...rest, shown, history }))
  })
}

/** All of the run's text is in the data, which the page's script puts into text nodes. None of it is ever markup. */
function writePage(path: string, folder: string, data: PageData): void {
  const script = `${readFileSync(new URL('./in-page/report.bundle.js', import.meta.url), 'utf8')}bundle.show()`
  const hash = createHash('sha256').update(script).digest('base64')
  const policy = `default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data: file: 'self'`
  const page = openSync(path, 'w')
  const write = (text: string): void => writeFileSync(page, text)
  try {
    write(`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="Runthrough">
<title>Test report</title>
<link rel="icon" href="data:,">
<style>${STYLES}</style>
<body>
<noscript>This report needs JavaScript.</noscript>
`)
    const embed = embedder(folder, data.shown.includeArtifacts, write)
    // The files of failures come first, in case not all fit.
    const hasFailure = ({ status }: ReportedTest): boolean => status === 'failed' || status === 'flaky'
    for (const test of data.tests.filter(hasFailure)) mapFiles(test, embed)
    const json = JSON.stringify({ ...data, tests: data.tests.map(test => mapFiles(test, embed)) })
    write(`<script type="application/json" id="report">${json.replaceAll('<', '\\u003c')}</script>\n`)
    write(`<script>${script}</script>\n`)
  } finally {
    closeSync(page)
  }
}

/** Returns a function that embeds an image or a text file once, and returns the file with its path in the page. */
function embedder(folder: string, isOn: boolean, write: (text: string) => void): (file: ReportedFile) => ReportedFile {
  const ids = new Map<string, string>()
  let room = isOn ? MAX_EMBEDDED_BYTES : 0
  return file => {
    const { path, contentType } = file
    const size = ids.has(path) || !/^(image|text)\/|json$/.test(contentType) ? undefined : sizeOfFile(path)
    if (size !== undefined && size < Math.min(room, MAX_FILE_BYTES)) {
      room -= size
      ids.set(path, `file-${ids.size}`)
      write(`<script type="text/plain" id="${ids.get(path)}">${readFileSync(path, 'base64')}</script>\n`)
    }
    return { ...file, path: ids.has(path) ? `#${ids.get(path)}` : `./${portablePath(folder, path)}` }
  }
}
