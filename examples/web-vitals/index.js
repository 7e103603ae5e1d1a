import { join } from 'node:path'
import { pagesOf } from 'runthrough/page'
import { definePlugin, saveFile } from 'runthrough/plugin'

/** Runs in each page before its own scripts. `takeVitals()` gives what has been measured since the last call. */
function observe() {
  let vitals = {}
  const add = entries => {
    for (const { entryType, name, startTime, duration, value, hadRecentInput, interactionId } of entries) {
      if (name === 'first-contentful-paint') vitals.fcp = startTime
      if (entryType === 'largest-contentful-paint') vitals.lcp = startTime
      if (entryType === 'layout-shift' && !hadRecentInput) vitals.cls = (vitals.cls ?? 0) + value
      if (interactionId || entryType === 'first-input') vitals.inp = Math.max(vitals.inp ?? 0, duration)
    }
  }
  const observer = new PerformanceObserver(list => add(list.getEntries()))
  for (const type of ['paint', 'largest-contentful-paint', 'layout-shift', 'first-input', 'event'])
    if (PerformanceObserver.supportedEntryTypes.includes(type)) observer.observe({ type, durationThreshold: 16 })
  window.takeVitals = () => {
    add(observer.takeRecords())
    const taken = vitals
    vitals = {}
    return taken
  }
}

export default definePlugin({
  name: 'webVitals',
  async setup(kernel) {
    const pages = pagesOf(kernel)
    await pages.addInitScript(observe)

    kernel.hooks.wrapStep.tap('webVitals', (next, step) => async () => {
      const value = await next()
      const test = kernel.store.currentTest
      if (!test || pages.sessions.length === 0) return value
      const { top } = await pages.current()
      // The step may have closed its tab, or left the page navigating.
      const vitals = await top.evaluate(() => window.takeVitals?.()).catch(() => undefined)
      // A test's `records` travel from the workers to the main thread.
      test.records.vitals ??= []
      test.records.vitals.push({ step: step.toCode(), ...vitals })
      return value
    })

    kernel.hooks.report.tap('webVitals', ({ tests }) => {
      const measured = tests.map(test => ({ test: test.fullTitle(), steps: test.records.vitals ?? [] }))
      saveFile(join(kernel.outputDir, 'web-vitals.json'), JSON.stringify({ version: 1, tests: measured }))
    })
  },
})
