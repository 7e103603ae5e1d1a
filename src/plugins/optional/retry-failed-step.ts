import { definePlugin, type RetryOptions, readOptions, type Step } from '../../kernel/public.js'
import { matchesStep, type StepPattern } from '../step-patterns.js'

const DEFAULTS = {
  retries: 3,
  factor: 1.5,
  minTimeout: 150,
  maxTimeout: 10_000,
  randomize: false,
  when: undefined as RetryOptions['when'],
  ignoredSteps: [] as StepPattern[],
  defaultIgnoredSteps: ['amOnPage', 'wait*', 'send*', 'execute*', 'run*', 'have*'] as StepPattern[],
  /** Leave steps alone in a test that has retries of its own. */
  deferToScenarioRetries: false,
}

/** Retries each failed step of a test. */
export default definePlugin({
  name: 'retryFailedStep',
  setup({ events, store, recorder }, given) {
    const options = readOptions('plugin retryFailedStep', given, DEFAULTS)
    const { ignoredSteps, defaultIgnoredSteps, deferToScenarioRetries, ...retry } = options
    const ignored = [...ignoredSteps, ...defaultIgnoredSteps]

    events.on('test.before', test => {
      const disabled = test.opts.disableRetryFailedStep ?? test.parent.opts.disableRetryFailedStep
      store.autoRetries = !disabled && !(deferToScenarioRetries && test.retries() > 0)
    })
    events.on('test.settled', () => {
      store.autoRetries = false
    })
    events.on('step.start', step => {
      const turnedOff = !store.autoRetries || Reflect.get(store.currentTest ?? {}, 'disableRetryFailedStep')
      if (turnedOff || recorder.settings.autoWait === false || isNegativeCheck(step)) return
      if (!ignored.some(pattern => matchesStep(step.name, pattern))) step.retry ??= retry
    })
  },
})

/** Retrying one would wait out an error message that fades, and pass. */
function isNegativeCheck({ name, args }: Step): boolean {
  return /^(dont|cantSee|expectNot)/.test(name) || (name.startsWith('seeNumberOf') && args[1] === 0)
}
