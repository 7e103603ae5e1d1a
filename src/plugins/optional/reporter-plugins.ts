import { resolve } from 'node:path'
import { definePlugin, type Kernel, readOptions, withArguments } from '../../kernel/public.js'
import { presets } from '../../reporters/record/options.js'

/** These plugins take a folder and a file name. With neither, the reporter's own default applies. */
function outputOf(
  { root, outputDir }: Kernel,
  folder: unknown,
  name: unknown,
  defaultName: string,
): { output?: string } {
  if (!folder && !name) return {}
  return { output: resolve(folder ? resolve(root, String(folder)) : outputDir, String(name || defaultName)) }
}

export const htmlReporter = definePlugin({
  name: 'htmlReporter',
  setup(kernel, given) {
    const { output, reportFileName, ...rest } = withArguments(given)
    kernel.reporters.enable('html', { ...rest, ...outputOf(kernel, output, reportFileName, 'report.html') })
  },
})

export const junitReporter = definePlugin({
  name: 'junitReporter',
  setup(kernel, given) {
    const { output, outputName, ...rest } = withArguments(given)
    const defaults = { attachMeta: true, testGroupName: 'CodeceptJS' }
    kernel.reporters.enable('junit', { ...defaults, ...rest, ...outputOf(kernel, output, outputName, 'report.xml') })
  },
})

export const allure = definePlugin({
  name: 'allure',
  setup(kernel, given) {
    const { outputDir, resultsDir } = readOptions('plugin allure', given, { outputDir: '', resultsDir: '' })
    kernel.reporters.enable('allure', { output: resultsDir || outputDir })
  },
})

const STEP_BY_STEP_DEFAULTS = {
  deleteSuccessful: true,
  ignoreSteps: [] as (string | RegExp)[],
  fullPageScreenshots: false,
  output: '',
  // Allure always gets the screenshots.
  screenshotsForAllureReport: true,
}

export const stepByStepReport = definePlugin({
  name: 'stepByStepReport',
  setup(kernel, given) {
    const options = readOptions('plugin stepByStepReport', given, STEP_BY_STEP_DEFAULTS)
    const { deleteSuccessful, ignoreSteps, fullPageScreenshots, output } = options
    const { opts, root, reporters } = kernel
    if (opts.trace === false || opts.trace === 'off') return
    const folder = output ? { folder: resolve(root, output, 'trace') } : {}
    const mode = deleteSuccessful ? 'retain-on-failure' : 'on'
    presets.set(kernel, { mode, screenshots: true, ignoreSteps, fullPage: fullPageScreenshots, ...folder })
    if (output && !reporters.chosen().has('html'))
      reporters.enable('html', { output: resolve(root, output, 'report.html') })
  },
})

type Handler = ((...args: unknown[]) => unknown) | undefined

const EVENTS = {
  onHookFinished: 'hook.finished',
  onTestBefore: 'test.before',
  onTestPassed: 'test.passed',
  onTestFailed: 'test.failed',
  onTestSkipped: 'test.skipped',
  onTestFinished: 'test.finish',
  onResult: 'global.result',
} as const

export const customReporter = definePlugin({
  name: 'customReporter',
  setup(kernel, given) {
    const handlers = Object.fromEntries(Object.keys(EVENTS).map(name => [name, () => {}]))
    const options = readOptions('plugin customReporter', given, { ...handlers, save: false })
    if (kernel.store.workerMode || kernel.store.dryRun) return
    for (const [name, event] of Object.entries(EVENTS))
      kernel.events.on(event, (...args: unknown[]) => (given[name] as Handler)?.apply(given, args))
    if (options.save) kernel.hooks.report.tap('customReporter', result => void result.save())
  },
})
