import { resolve } from 'node:path'
import { CoverageReport } from 'monocart-coverage-reports'
import type { Page } from 'puppeteer-core'
import { definePlugin, isInside, stages, withArguments, withDeadline } from '../../kernel/public.js'
import { runningBrowser } from '../../web/browser-helper.js'
import { assertEmptiable } from '../default/empty-output-folder.js'

const COLLECT_TIMEOUT_MS = 30_000

/** JavaScript and CSS coverage of the pages that tests use. The options are those of monocart-coverage-reports. */
export default definePlugin({
  name: 'coverage',
  setup(kernel, given) {
    const { events, hooks, recorder, store, output } = kernel
    if (store.dryRun) return
    const { debug, outputDir, clean: wanted = true, ...options } = withArguments(given)
    const folder = outputDir ? resolve(kernel.root, String(outputDir)) : resolve(kernel.outputDir, 'coverage')
    // The library empties its folder before it writes, which must not delete the run's other reports.
    const clean = String(wanted) === 'true' && !isInside(folder, kernel.outputDir)
    if (String(wanted) === 'true' && !store.workerMode)
      assertEmptiable(
        kernel,
        folder,
        'The coverage plugin',
        'Give its `outputDir` a folder of its own, or set `clean: false`.',
      )
    const logging = String(debug) === 'true' ? 'debug' : 'error'
    // Workers add to a cache in the folder, from which their host makes the report.
    const report = new CoverageReport({
      name: 'Coverage',
      logging,
      baseDir: kernel.root,
      ...options,
      outputDir: folder,
      clean,
      // A worker that starts late would delete what the others have added.
      cleanCache: false,
    })
    const measured = new Set<Page>()

    hooks.wrapStep.tap('coverage', next => async () => {
      const helper = store.currentTest && runningBrowser(kernel)
      const page = helper?.page as Page | undefined
      if (helper && !page?.coverage) output.warn('The coverage plugin needs Puppeteer or Playwright, with Chromium.')
      else if (page && !measured.has(page)) {
        measured.add(page)
        await page.coverage.startJSCoverage({ resetOnNavigation: false, includeRawScriptCoverage: true })
        await page.coverage.startCSSCoverage({ resetOnNavigation: false })
      }
      return next()
    })

    const collect = async (): Promise<void> => {
      const pages = [...measured]
      measured.clear()
      for (const { coverage } of pages) {
        // The counts of a closed tab are lost.
        const stopping = Promise.all([coverage.stopJSCoverage(), coverage.stopCSSCoverage()])
        const collected = await withDeadline(stopping, { ms: COLLECT_TIMEOUT_MS }).catch(() => undefined)
        const [scripts = [], styles = []] = collected ?? []
        const raw = scripts.map(entry =>
          entry.rawScriptCoverage ? { source: entry.text, ...entry.rawScriptCoverage } : entry,
        )
        if (raw.length + styles.length > 0) await report.add([...raw, ...styles])
      }
    }
    events.on('test.after', () => measured.size > 0 && recorder.add('take coverage', collect))

    if (store.workerMode) return
    report.cleanCache()
    hooks.report.tapPromise({ name: 'coverage', stage: stages.report.slow }, async () => {
      kernel.reporters.written.delete('coverage')
      if (!report.hasCache()) return output.warn('The coverage plugin found no script or style sheet to report on.')
      const results = await report.generate()
      kernel.reporters.written.set('coverage', results?.reportPath ? resolve(results.reportPath) : folder)
    })
  },
})
