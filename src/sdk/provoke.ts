import type { Options } from '../kernel/config.js'
import type { ProvokedTest, ProvokeResult, ProvokeSettings } from '../plugins/provoke/types.js'
import type { Selection } from '../runner/select.js'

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
  return (await import('./provoke-run.js')).provokeProject(path, options)
}
