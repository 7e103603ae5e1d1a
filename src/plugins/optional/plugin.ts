import { definePlugin } from '../../kernel/public.js'

const reporters = () => import('./reporter-plugins.js')
const screenshots = () => import('./screenshot.js')
const steps = () => import('./step-plugins.js')

const BUILT_IN: Record<string, () => Promise<unknown>> = {
  auth: async () => (await import('./auth.js')).authPlugin('auth'),
  autoLogin: async () => (await import('./auth.js')).authPlugin('autoLogin'),
  screenshot: async () => (await screenshots()).screenshotPlugin,
  screenshotOnFail: async () => (await screenshots()).screenshotPlugin,
  retryFailedStep: () => import('./retry-failed-step.js'),
  customLocator: () => import('./custom-locator.js'),
  pageInfo: () => import('./page-info.js'),
  coverage: () => import('./coverage.js'),
  browser: () => import('./browser.js'),
  expose: () => import('./expose.js'),
  fakerTransform: () => import('./faker-transform.js'),
  autoDelay: async () => (await steps()).autoDelay,
  commentStep: async () => (await steps()).commentStep,
  eachElement: async () => (await steps()).eachElement,
  customReporter: async () => (await reporters()).customReporter,
  htmlReporter: async () => (await reporters()).htmlReporter,
  junitReporter: async () => (await reporters()).junitReporter,
  allure: async () => (await reporters()).allure,
  stepByStepReport: async () => (await reporters()).stepByStepReport,
}

/** CodeceptJS's plugins that Runthrough lacks, each with advice for the user. */
const UNSUPPORTED: Record<string, string> = {
  aiTrace: 'there are no AI features, and --trace keeps the page at each step',
  analyze: 'there are no AI features',
  heal: 'failed steps are not healed',
  screencast: 'no video is made, and --trace keeps the page at each step',
  subtitles: 'no video is made',
  enhancedRetryFailedStep: 'use retryFailedStep',
  selenoid: 'start Selenoid yourself, as with the config key webServer',
  wdio: 'start such services yourself, as with the config key webServer',
}

/** Lets configs name CodeceptJS's built-in plugins. An unsupported one gets a warning, and the run goes on. */
export const optionalPlugins = definePlugin({
  name: 'optionalPlugins',
  setup(kernel) {
    for (const [name, load] of Object.entries(BUILT_IN)) kernel.registerPlugin(name, load)
    for (const [name, advice] of Object.entries(UNSUPPORTED)) {
      const setup = (): void =>
        kernel.output.warn(`The plugin "${name}" is not supported, and has no effect: ${advice}.`)
      kernel.registerPlugin(name, () => definePlugin({ name, setup }))
    }
  },
})
