import type { Kernel } from '../kernel/kernel.js'
import { Suite, Test } from '../model/test.js'

/**
 * Calls the helpers' hooks for a placeholder test, which makes them open their browser, and runs `body` as that test.
 * This is not a run, so no event fires and no report is overwritten.
 */
export function withHelperLifecycle(codecept: Kernel, name: string, body: () => unknown = () => {}): Promise<void> {
  const { container, recorder } = codecept
  const suite = new Suite(name)
  const test = suite.addTest(new Test(name, undefined))
  const callHook = async (
    hook: '_beforeSuite' | '_before' | '_after' | '_afterSuite',
    subject: unknown,
  ): Promise<void> => {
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
      await callHook('_beforeSuite', suite)
      await callHook('_before', test)
      await body()
    } finally {
      await callHook('_after', test)
      await callHook('_afterSuite', suite)
    }
  }
  return codecept.inScope(() => codecept.runScript(script, name))
}
