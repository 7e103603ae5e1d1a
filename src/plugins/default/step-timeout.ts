import { type Duration, definePlugin, type Kernel, readLimit, readOptions, toArray } from '../../kernel/public.js'
import { matchesStep, type StepPattern } from '../step-patterns.js'

declare module '../../kernel/config.js' {
  interface Config {
    /** Seconds for each step. There is no limit by default. */
    stepTimeout?: Duration
    /** Other limits for the steps whose names match. By default `wait…` and `amOnPage` have none. */
    stepTimeoutOverride?: readonly { pattern: string | RegExp; timeout: Duration }[]
  }
}

type Rule = StepPattern | [StepPattern, Duration?]

const DEFAULTS = {
  timeout: undefined as Duration | undefined,
  /** Whether these limits also replace one that the step was given in the test. */
  overrideStepLimits: false,
  noTimeoutSteps: ['amOnPage', 'wait*'] as Rule[],
  customTimeoutSteps: [] as Rule[],
}

function limitSteps({ events }: Kernel, options: typeof DEFAULTS): void {
  const { timeout = 150, overrideStepLimits, noTimeoutSteps, customTimeoutSteps } = options
  const rules = [...customTimeoutSteps, ...noTimeoutSteps, ['*', timeout]].map(rule => {
    const [pattern, limit = 0] = toArray(rule) as [StepPattern, Duration?]
    return { pattern, ms: readLimit(limit, 'stepTimeout').ms }
  })
  events.on('step.start', step => {
    if (step.timeout === undefined || overrideStepLimits)
      step.timeout = rules.find(({ pattern }) => matchesStep(step.name, pattern))?.ms
  })
}

const asPlugin = definePlugin({
  name: 'stepTimeout',
  setup: (kernel, given) => limitSteps(kernel, readOptions('plugin stepTimeout', given, DEFAULTS)),
})

/** The `stepTimeout` plugin, and the config key of the same name. */
export const stepTimeouts = definePlugin({
  name: 'stepTimeouts',
  setup(kernel) {
    kernel.registerPlugin('stepTimeout', () => asPlugin)
    kernel.hooks.ready.tap('stepTimeouts', () => {
      const { stepTimeout, stepTimeoutOverride } = kernel.config
      if (!stepTimeout && !stepTimeoutOverride) return
      const customTimeoutSteps = toArray(stepTimeoutOverride).map(
        ({ pattern, timeout }): Rule => [new RegExp(pattern), timeout],
      )
      limitSteps(kernel, { ...DEFAULTS, timeout: stepTimeout ?? 0, customTimeoutSteps })
    })
  },
})
