import { type Codecept, Suite, Test } from '../index.js'

/**
 * Tells the helpers of a test that is not there, which makes them open their browser, and calls `during` in its place.
 * It is no run, so no event fires and no report is written over.
 */
export function rehearse(codecept: Codecept, name: string, during: () => unknown = () => {}): Promise<void> {
  const { container, recorder } = codecept
  const suite = new Suite(name)
  const test = suite.addTest(new Test(name, undefined))
  const tell = async (hook: '_beforeSuite' | '_before' | '_after' | '_afterSuite', subject: unknown): Promise<void> => {
    for (const { label, call } of container.helperRegistry.hooks(hook)) {
      await recorder
        .scope(label, () => call(subject))
        .catch(error => {
          if (hook.startsWith('_before')) throw error
          codecept.reportError(error, label)
        })
    }
  }
  const script = async (): Promise<void> => {
    try {
      await tell('_beforeSuite', suite)
      await tell('_before', test)
      await during()
    } finally {
      await tell('_after', test)
      await tell('_afterSuite', suite)
    }
  }
  return codecept.inScope(() => codecept.runScript(script, name))
}
