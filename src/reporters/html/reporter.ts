import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { readOptions } from '../../kernel/public.js'
import { fileReporter } from '../files.js'
import { listSection, type Section } from '../growing-file.js'
import type { Reporter, ReporterContext } from '../types.js'
import { type PageData, SHOWN, type Shown } from './data.js'
import { Embedder, toJson } from './embedder.js'
import { addToHistory, exportStats } from './history.js'

const DEFAULTS = {
  output: '',
  ...SHOWN,
  exportStats: false,
  exportStatsPath: './stats.json',
  keepHistory: false,
  historyPath: './test-history.json',
  maxHistoryEntries: 50,
}

export default function htmlReporter(context: ReporterContext): Reporter {
  const options = readOptions('reporter html', context.options, DEFAULTS)
  const shown = Object.fromEntries(Object.keys(SHOWN).map(key => [key, options[key as keyof Shown]])) as Shown
  return fileReporter(context, options.output, 'html', path => {
    const beside = (name: string): string => resolve(dirname(path), name)
    const layOut = pageLayout(new Embedder(dirname(path), shown.includeArtifacts))
    return report => {
      if (options.exportStats) exportStats(beside(options.exportStatsPath), report)
      const history = options.keepHistory
        ? addToHistory(beside(options.historyPath), report, options.maxHistoryEntries)
        : []
      const { planned: _, ...rest } = report
      return layOut({ ...rest, shown, history })
    }
  })
}

/** All of the run's text is in the data, which the page's script puts into text nodes. None of it is ever markup. */
function pageLayout(embedder: Embedder): (data: Omit<PageData, 'missingFiles'>) => Section[] {
  const script = `${readFileSync(new URL('./in-page/report.bundle.js', import.meta.url), 'utf8')}bundle.show()`
  const hash = createHash('sha256').update(script).digest('base64')
  const policy = `default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data: file: 'self'; font-src data:; base-uri 'none'; form-action 'none'`
  const head = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="generator" content="Runthrough">
<title>Test report</title>
<link rel="icon" href="data:,">
<!-- The script includes Preact, rrweb-snapshot and dom-accessibility-api, under the MIT licence. -->
<body>
<noscript>This report needs JavaScript.</noscript>
`
  const tail = `<script>${script}</script>\n`
  return ({ tests, ...rest }) => {
    embedder.add(tests)
    return [
      head,
      `<script type="application/json" id="report">${toJson({ ...rest, missingFiles: embedder.missingFiles }).slice(0, -1)},"tests":[`,
      listSection(tests, (test, index) => `${index > 0 ? ',' : ''}${embedder.rowOf(test)}`),
      ']}</script>\n',
      listSection(embedder.elements, render => render()),
      tail,
    ]
  }
}
