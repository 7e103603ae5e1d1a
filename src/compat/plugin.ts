import { mkdirSync } from 'node:fs'
import type { Page } from 'puppeteer-core'
import type { PlainObject } from '../base/objects.js'
import { scopedKernel } from '../kernel/context.js'
import type { Kernel } from '../kernel/kernel.js'
import { definePlugin } from '../kernel/plugin.js'
import { simplifyHook } from '../model/plain-data.js'
import { logForDebugVariable } from './debug-log.js'
import { MochaStyle } from './mocha/bdd.js'
import { mochaOf } from './mocha/facade.js'
import { relayToMochaReporters } from './mocha/relay.js'
import { readMochaSettings } from './mocha/settings.js'
import { useMochaReporter } from './mocha/use-reporter.js'
import { hookTitle } from './mocha/views.js'

declare module '../container/container.js' {
  interface Container {
    /** The names of CodeceptJS's browser helpers. */
    readonly STANDARD_ACTING_HELPERS: readonly string[]
  }
}

export const STANDARD_ACTING_HELPERS = ['Playwright', 'WebDriver', 'Puppeteer', 'Appium']

/** What packages and scripts that were written for CodeceptJS expect to find on a kernel. */
export const codeceptjsCompat = definePlugin({
  name: 'compat',
  setup(kernel) {
    addOldMembers(kernel)
    addMochaContexts(kernel)
    addSkipInfo(kernel)
    logForDebugVariable(kernel)
    readMochaSettings(kernel)
    const reportLateFailures = relayToMochaReporters(kernel)
    kernel.hooks.ready.tap('compat', () => {
      makeOutputFolder(kernel)
      supportPolly(kernel)
      supportLegacyAllure(kernel)
    })
    kernel.registerGlobals(new MochaStyle(kernel).globals)
    kernel.registerHelper('Mochawesome', () => import('./mocha/Mochawesome.js'))
    return reportLateFailures
  },
  dispose: reportLateFailures => reportLateFailures(),
})

/** Lets `--reporter` and the config name a reporter for Mocha. */
export const mochaReporters = definePlugin({
  name: 'mochaReporters',
  setup(kernel) {
    kernel.reporters.fallback = (name, options) => useMochaReporter(kernel, name, options)
  },
})

/** Plugins read this as they are imported, which may be before `init()`. */
export function addStandardHelperNames({ container }: Kernel): void {
  Object.assign(container, { STANDARD_ACTING_HELPERS: [...STANDARD_ACTING_HELPERS] })
}

/** Adds non-enumerable members, which stay out of copies and of JSON. */
function addHidden(target: object, members: PlainObject): void {
  for (const [name, value] of Object.entries(members))
    if (!(name in target)) Object.defineProperty(target, name, { value, writable: true, configurable: true })
}

function addOldMembers(kernel: Kernel): void {
  const { container, recorder, output, store, config } = kernel
  // A module that two kernels share may have taken these functions off the facade.
  const own = (): Kernel => scopedKernel() ?? kernel
  addHidden(container, {
    mocha: () => mochaOf(own()),
    createMocha: () => mochaOf(own()),
    supportObjects: () => own().container.support(),
    tsFileMapping: () => null,
  })
  addHidden(output, { standWithUkraine: () => '#StandWithUkraine' })
  addHidden(store, {
    featureOnly: false,
    scenarioOnly: false,
    visibleLocator: false,
    tsFileMapping: null,
    maskSensitiveData: config.maskSensitiveData ?? false,
    initialize: (values: PlainObject = {}) => void Object.assign(own().store, values),
  })
  // In CodeceptJS 4, `require('codeceptjs/lib/container')` has the object under `default`.
  for (const target of [container, recorder, output, store]) addHidden(target, { default: target })
}

/** Plugins reach the running test through Mocha's `ctx`. */
function addMochaContexts({ events, store }: Kernel): void {
  events.on('suite.before', suite => {
    const ctx = {
      get currentTest() {
        return store.currentTest ?? undefined
      },
      get test() {
        return store.currentTest ?? undefined
      },
    }
    addHidden(suite, { ctx, titlePath: () => [suite.title] })
  })
  events.on('hook.start', hook => {
    const runnable = { type: 'hook', title: hookTitle(hook), parent: hook.suite }
    addHidden(hook, {
      runnable,
      ctx: { test: runnable, currentTest: hook.test },
      simplify: () => ({ ...simplifyHook(hook), title: hook.title }),
    })
  })
}

/** Plugins read `opts.skipInfo` of every skipped test. `isFastSkipped` tells them that its suite may not have started. */
function addSkipInfo({ events }: Kernel): void {
  events.on('test.skipped', test => {
    test.opts.skipInfo = { ...test.opts.skipInfo, ...test.skipInfo }
    addHidden(test.opts.skipInfo, { isFastSkipped: true })
  })
}

/** Helpers write into `output_dir` without making it, as CodeceptJS's commands do that for a project. */
function makeOutputFolder({ configFile, store, outputDir }: Kernel): void {
  try {
    if (configFile && !store.dryRun) mkdirSync(outputDir, { recursive: true })
  } catch {
    // A read-only project can still run. Whoever needs the folder reports this.
  }
}

/** @codeceptjs/allure-legacy reports a skipped test both as its suite starts and as it is skipped. The second is enough. */
function supportLegacyAllure({ config, events }: Kernel): void {
  if (!Object.values(config.plugins).some(plugin => plugin?.require === '@codeceptjs/allure-legacy')) return
  for (const listener of events.listeners('suite.before')) {
    if (String(listener).includes('.pendingCase(')) events.off('suite.before', listener)
  }
}

/** The Polly adapter of @codeceptjs/mock-request needs two methods that Puppeteer's pages have since lost. */
function supportPolly({ config, container, events }: Kernel): void {
  if (!Object.values(config.helpers).some(helper => helper.require === '@codeceptjs/mock-request')) return
  events.on('step.start', () => {
    const page = container.helpers<{ page?: Page }>('Puppeteer')?.page
    if (page) addHidden(page, { prependListener: page.on, removeListener: page.off })
  })
}
