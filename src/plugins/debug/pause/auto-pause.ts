import { definePlugin, type Kernel, type Test, warnOfUnknownOptions, withArguments } from '../../../kernel/public.js'
import { MOMENT_OPTIONS, type Moment, readMoment } from '../../triggers.js'
import { hasTerminal, pause } from './pause.js'

const TRIGGERS: Record<Moment['on'], (kernel: Kernel, moment: Moment) => void> = {
  fail({ events, output, store }) {
    let paused: unknown
    const pauseIfFailed = (test: Test): void => {
      if (store.currentTest !== test || !test.failure || test.failure === paused) return
      paused = test.failure
      if (hasTerminal()) output.print('%s', output.colors.red(` ✖ ${test.title}: ${test.failure.message}`))
      pause({ error: test.err })
    }
    // After the screenshot and before any clean-up; or else last, if it was the clean-up that failed.
    events.prependListener('test.finish', pauseIfFailed).on('test.after', pauseIfFailed)
  },

  test({ events, store }) {
    events.on('test.after', test => store.currentTest === test && pause())
  },

  step({ events, store }) {
    events.once('test.before', test => store.currentTest === test && pause())
  },

  file({ events }, { isAtStep }) {
    let reached = false
    events.on('step.before', step => {
      if (reached || !isAtStep(step)) return
      reached = true
      pause()
    })
  },

  url(kernel, { isAtAddress }) {
    const { container, events, hooks, recorder } = kernel
    const browser = () =>
      Object.values(container.helpers()).find(
        (helper): helper is { grabCurrentUrl(): unknown } => 'grabCurrentUrl' in helper,
      )
    hooks.ready.tap('pause', () => {
      if (!browser())
        throw kernel.configError('The pause plugin needs a browser helper for on=url.', { code: 'INVALID_CONFIG' })
    })
    let reached = false
    events.on('step.passed', step => {
      // After another helper's step there may be no page, and asking would open one.
      if (reached || step.helper !== browser()) return
      recorder.add('pause: look at the address', async () => {
        const url = await Promise.resolve(browser()?.grabCurrentUrl()).catch(() => '')
        reached = isAtAddress(url)
        if (reached) await pause()
      })
    })
  },
}

/** Pauses without a call in the test: at a failure, after each test, or at a step, a line or an address. */
export const pausePlugin = definePlugin({
  name: 'pause',
  setup(kernel, given) {
    const options = withArguments(given)
    warnOfUnknownOptions('plugin pause', options, MOMENT_OPTIONS)
    const moment = readMoment(kernel, 'pause', options)
    TRIGGERS[moment.on](kernel, moment)
  },
})

export const pauseOnFail = definePlugin({
  name: 'pauseOnFail',
  setup(kernel, given) {
    warnOfUnknownOptions('plugin pauseOnFail', withArguments(given), [])
    TRIGGERS.fail(kernel, readMoment(kernel, 'pauseOnFail', {}))
  },
})
