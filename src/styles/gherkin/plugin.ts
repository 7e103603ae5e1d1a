import type { Kernel, Step } from '../../kernel/public.js'
import { definePlugin, findFiles, isPlainObject, stages, toArray, warnOfUnknownOptions } from '../../kernel/public.js'
import { And, DefineParameterType, Given, Then, When } from './declare.js'
import { Features, type RunningGherkinStep } from './feature.js'
import { queueHooks, StepFiles } from './step-files.js'

/** The `gherkin` section of the config. */
export interface GherkinConfig {
  /** Glob patterns of feature files, relative to the config file. */
  features?: string | readonly string[]
  /** Files or glob patterns of step definitions. They load in this order. */
  steps?: string | readonly string[]
  /** Makes a pattern that is defined twice an error. By default the later definition is used, with a warning. */
  avoidDuplicateSteps?: boolean
}

declare module '../../kernel/config.js' {
  interface Config {
    /** The feature files and their step definitions. */
    gherkin?: GherkinConfig
  }
  interface Options {
    /** Run Gherkin features only. */
    features?: boolean
    /** Run no Gherkin features. */
    tests?: boolean
  }
}

declare module '../../kernel/events.js' {
  interface EventMap {
    /** A Gherkin step starts, as the feature file has it. */
    'bddStep.before': [step: RunningGherkinStep]
    /** A Gherkin step starts, as the parent of the steps inside it. */
    'bddStep.started': [step: Step]
    /** That parent step has ended. */
    'bddStep.finished': [step: Step]
    /** A Gherkin step has ended, and has its `status`. */
    'bddStep.after': [step: RunningGherkinStep]
  }
}

export const gherkinEvents = {
  before: 'bddStep.before',
  after: 'bddStep.after',
  started: 'bddStep.started',
  finished: 'bddStep.finished',
} as const

/** Feature files and their step definitions. Cucumber's packages load with the first file that needs them. */
export const gherkinStyle = definePlugin({
  name: 'gherkin',
  setup(kernel) {
    const { hooks, events } = kernel
    const features = new Features(kernel)
    const stepFiles = new StepFiles(kernel)
    kernel.registerGlobals({ Given, When, Then, And, DefineParameterType })

    hooks.ready.tapPromise('gherkin', async () => {
      if (!kernel.config.gherkin) return
      checkConfig(kernel)
      await stepFiles.load()
    })
    hooks.findFiles.tap({ name: 'gherkin', stage: stages.findFiles.first }, (files, pattern) =>
      pattern === undefined && kernel.opts.features ? [] : files,
    )
    hooks.findFiles.tap('gherkin', (files, pattern) =>
      pattern !== undefined || kernel.opts.tests ? files : [...new Set([...files, ...featureFilesOf(kernel)])],
    )
    hooks.claimFile.tap('gherkin', path => (/\.feature$/i.test(path) ? file => features.read(file) : undefined))
    // A step file that `tests` matches too must not define its steps a second time.
    hooks.claimFile.tap('gherkin', path => (stepFiles.has(path) ? () => {} : undefined))
    hooks.selectTests.tapPromise('gherkin', async tests => {
      if (!kernel.config.gherkin) return tests
      findFiles(kernel.config.gherkin.features, kernel.root, { setting: 'gherkin.features' })
      await stepFiles.load()
      return tests
    })
    hooks.failure.tap('gherkin', (failure, test) => features.explain(failure, test))

    events.on('test.start', test => queueHooks(kernel, 'Before', test))
    events.on('test.failed', (test, error) => queueHooks(kernel, 'Fail', test, error))
    events.on('test.finish', test => queueHooks(kernel, 'After', test))
  },
})

export function featureFilesOf({ config, root }: Kernel): string[] {
  return findFiles(config.gherkin?.features, root)
}

function checkConfig(kernel: Kernel): void {
  const { gherkin } = kernel.config
  const isPaths = (value: unknown): boolean => toArray(value).every(path => typeof path === 'string')
  if (!isPlainObject(gherkin) || !isPaths(gherkin.features) || !isPaths(gherkin.steps)) {
    const message = 'The config is invalid: `gherkin.features` and `gherkin.steps` are paths or lists of paths.'
    const hint = "For example: gherkin: { features: './features/*.feature', steps: ['./steps.js'] }"
    throw kernel.configError(message, { code: 'INVALID_CONFIG', hint })
  }
  warnOfUnknownOptions('the `gherkin` section', gherkin, ['features', 'steps', 'avoidDuplicateSteps'])
}
