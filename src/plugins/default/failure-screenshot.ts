import { createFailure, definePlugin, type Failure, Test } from '../../kernel/public.js'
import { findHelpers } from '../../web/browser-helper.js'

const SAVES_PICTURE = /^save(Element)?Screenshot$/

/** Takes a screenshot of each failure, whether or not the `screenshot` plugin is on, and covers secrets in screenshots. */
export const failureScreenshot = definePlugin({
  name: 'failureScreenshot',
  setup(kernel) {
    const { hooks, events, recorder } = kernel
    const hasBrowser = (): boolean => findHelpers(kernel, 'saveScreenshot').length > 0
    const capture = async (failure: Failure, test: Test): Promise<void> => {
      if (hasBrowser()) await (await import('../optional/screenshot.js')).screenshotFailure(kernel, failure, test)
    }
    hooks.failure.tapPromise('screenshot', capture)

    // The tests that a failed `BeforeSuite` keeps from running share its screenshot.
    const ofSuiteHooks = new WeakMap<Error, Test>()
    events.on('hook.failed', ({ hookName, suite }, error) => {
      if (hookName !== 'BeforeSuite' || !hasBrowser()) return
      const owner = Object.assign(new Test(`${suite.title} ${hookName}`, undefined), {
        uid: suite.uid,
        job: suite.tests[0]?.job,
      })
      ofSuiteHooks.set(error, owner)
      recorder.add('screenshot', () => capture(createFailure(error), owner))
    })
    events.prependListener('test.failed', (test, error) => {
      Object.assign(test.artifacts, ofSuiteHooks.get(error)?.artifacts)
    })

    hooks.ready.tap('failureScreenshot', () => {
      if (!hasBrowser()) return
      hooks.wrapStep.tap('coverSecrets', (next, { name }) =>
        SAVES_PICTURE.test(name)
          ? async () => (await import('../../reporters/record/cover.js')).withSecretsCovered(kernel, next)
          : next,
      )
    })
  },
})
