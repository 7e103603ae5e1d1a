import type { Config, Options } from '../kernel/config.js'
import type { ProvokedTest, ProvokeResult, ProvokeSettings } from '../plugins/provoke/types.js'
import type { Selection } from '../runner/select.js'
import { Codecept } from './codecept.js'

/** The options of `provoke()`: what to try, and those of a kernel, such as `workers`, `seed`, `reporter` and `silent`. */
export interface ProvokeOptions extends ProvokeSettings, Options {
  /** The tests to try. Default: all. */
  select?: Selection | undefined
  /** Cancels it. The call then resolves with what has been found so far. */
  signal?: AbortSignal | undefined
  /** Called when a test has been through all of its runs. */
  onTest?: ((test: ProvokedTest) => void) | undefined
}

/**
 * Runs each test of the project at `path` under faults, as `runthrough provoke` does. It rejects if the project does not
 * start or its driver cannot intercept requests, and leaves the exit code alone.
 */
export async function provoke(path = '.', options: ProvokeOptions = {}): Promise<ProvokeResult> {
  const { select = {}, signal: _, onTest: __, workers: ___, ...rest } = options
  const kernel: Codecept<Config> = await Codecept.load<Options>(path, { ...rest, dryRun: true, preload: false })
  try {
    const result = await (await import('./provoke-run.js')).provokeProject(kernel, select, options)
    const [failure] = kernel.container.result().errors
    if (failure) throw failure.error
    return result
  } finally {
    await kernel.dispose()
  }
}
