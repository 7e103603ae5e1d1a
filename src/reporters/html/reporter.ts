import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { orUndefined, portablePath, readOptions } from '../../kernel/public.js'
import { fileReporter, sizeOfFile } from '../files.js'
import { listSection, type Section } from '../growing-file.js'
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

const toJson = (data: object): string => JSON.stringify(data).replaceAll('<', '\\u003c')

/** All of the run's text is in the data, which the page's script puts into text nodes. None of it is ever markup. */
function pageLayout(embedder: Embedder): (data: PageData) => Section[] {
  const script = `${readFileSync(new URL('./in-page/report.bundle.js', import.meta.url), 'utf8')}bundle.show()`
  const hash = createHash('sha256').update(script).digest('base64')
  const policy = `default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data: file: 'self'`
  const head = `<!doctype html>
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
`
  return ({ tests, ...rest }) => {
    embedder.add(tests)
    return [
      head,
      `<script type="application/json" id="report">${toJson(rest).slice(0, -1)},"tests":[`,
      listSection(tests, (test, index) => `${index > 0 ? ',' : ''}${toJson(embedder.inPage(test))}`),
      ']}</script>\n',
      listSection(embedder.files, embeddedFile),
      `<script>${script}</script>\n`,
    ]
  }
}

function embeddedFile(path: string, index: number): string {
  const content = orUndefined(() => readFileSync(path, 'base64')) ?? ''
  return `<script type="text/plain" id="file-${index}">${content}</script>\n`
}

/** Chooses the images and text files that go into the page. The others are linked to. */
class Embedder {
  /** A file's place here is its id in the page. */
  readonly files: string[] = []
  readonly #inPage = new WeakMap<ReportedTest, ReportedTest>()
  #bytes = 0
  #bytesOfFailures = 0

  constructor(
    private readonly folder: string,
    private readonly isOn: boolean,
  ) {}

  /** Takes in the tests that are new. */
  add(tests: ReportedTest[]): void {
    const added = tests.filter(test => !this.#inPage.has(test))
    // A later run call may write another picture to the same path.
    const ids = new Map<string, number>()
    // The files of failures come first, in case not all fit.
    for (const test of [...added.filter(hasFailure), ...added.filter(test => !hasFailure(test))]) {
      const embed = (file: ReportedFile): ReportedFile => {
        const { path } = file
        if (!ids.has(path) && this.#takeRoom(file, hasFailure(test))) ids.set(path, this.files.push(path) - 1)
        return { ...file, path: ids.has(path) ? `#file-${ids.get(path)}` : `./${portablePath(this.folder, path)}` }
      }
      this.#inPage.set(test, mapFiles(test, embed))
    }
  }

  /** A copy of the test whose files have their paths in the page. */
  inPage(test: ReportedTest): ReportedTest {
    return this.#inPage.get(test) ?? test
  }

  /** Tests that passed in earlier calls do not take the room of a failure. */
  #takeRoom({ path, contentType }: ReportedFile, isOfFailure: boolean): boolean {
    const size = this.isOn && /^(image|text)\/|json$/.test(contentType) ? sizeOfFile(path) : undefined
    const room = MAX_EMBEDDED_BYTES - (isOfFailure ? this.#bytesOfFailures : this.#bytes)
    if (size === undefined || size >= Math.min(room, MAX_FILE_BYTES)) return false
    this.#bytes += size
    if (isOfFailure) this.#bytesOfFailures += size
    return true
  }
}

const hasFailure = ({ status }: ReportedTest): boolean => status === 'failed' || status === 'flaky'
