import { definePlugin, type Kernel, readOptions } from '../../kernel/public.js'
import { findHelpers } from '../../web/browser-helper.js'
import { readTrigger, TRIGGER_OPTIONS, type Trigger } from '../triggers.js'
import { pause, queuePause } from './pause.js'
import { onFailedTest } from './session/failures.js'

const TRIGGERS: Record<Trigger['on'], (kernel: Kernel, trigger: Trigger) => void> = {
  fail(kernel) {
    onFailedTest(kernel, ({ failure, err }) => {
      queuePause(kernel, { reason: 'failure', failure, variables: { error: err } })
    })
  },

  test({ events, store }) {
    events.on('test.after', test => store.currentTest === test && pause())
  },

  step({ events, store }) {
    events.once('test.before', test => store.currentTest === test && pause())
  },

  file({ events }, { matchesStep }) {
    let reached = false
    events.on('step.before', step => {
      if (reached || !matchesStep(step)) return
      reached = true
      pause()
    })
  },

  url(kernel, { matchesUrl }) {
    const { events, hooks, recorder } = kernel
    const browser = () => findHelpers(kernel, 'grabCurrentUrl')[0]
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
        reached = matchesUrl(url)
        if (reached) await pause()
      })
    })
  },
}

/** Pauses without a call in the test: at a failure, after each test, or at a step, a line or a URL. */
export const pausePlugin = definePlugin({
  name: 'pause',
  setup(kernel, given) {
    const trigger = readTrigger(kernel, 'pause', readOptions('plugin pause', given, TRIGGER_OPTIONS))
    TRIGGERS[trigger.on](kernel, trigger)
  },
})

export const pauseOnFail = definePlugin({
  name: 'pauseOnFail',
  setup(kernel, given) {
    readOptions('plugin pauseOnFail', given, {})
    TRIGGERS.fail(kernel, readTrigger(kernel, 'pauseOnFail', {}))
  },
})
