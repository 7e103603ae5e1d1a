import { types } from 'node:util'
import type * as Tapable from 'tapable'
import { ambient } from '../base/ambient.js'
import { codeOf } from '../base/errors.js'
import { lazyPackage } from '../base/lazy.js'
import type { PlainObject } from '../base/objects.js'
import { loadError } from '../loader/load-error.js'
import type { Failure } from '../model/failure.js'
import type { Result } from '../model/result.js'
import type { Step } from '../model/step.js'
import type { Suite, Test } from '../model/test.js'
import type { TestFile } from '../runner/collector.js'
import type { PhaseTask } from '../runner/phases.js'
import type { Run } from '../runner/run.js'
import type { ResolvedConfig } from './config.js'
import type { AnyPlugin } from './plugin.js'

/** A function of the project that a style is about to call: a test, a hook or a step definition. */
export interface Call {
  fn: (...args: never[]) => unknown
  /** The file that declares it. */
  file: string | undefined
  /** What its parameters can ask for beside the container's objects. It is unset if they are not injected. */
  values?: PlainObject
}

const tapable = lazyPackage<typeof Tapable>('tapable')

/** Every point at which a plugin can change a run, in the order in which they come. */
export interface Hooks {
  /** A configured plugin in the typed form has been set up, under this name. Read the keys that you have added to `Plugin`. */
  readonly plugin: Tapable.SyncHook<[AnyPlugin, string]>
  /** Change the config, in place. */
  readonly config: Tapable.AsyncSeriesHook<[ResolvedConfig]>
  /** Helpers, `I` and all plugins are there. */
  readonly ready: Tapable.AsyncSeriesHook<[]>
  /** Change the list of test files. The pattern is `undefined` when the config's own patterns are meant. */
  readonly findFiles: Tapable.SyncWaterfallHook<[string[], string | undefined]>
  /** Return a reader to take over a file, which is then not evaluated as a module. */
  readonly claimFile: Tapable.SyncBailHook<[string], ((file: TestFile) => void) | undefined>
  /** A file has been evaluated or read. Add suites from its exports, or change those that it declared. */
  readonly collectFile: Tapable.SyncHook<[TestFile]>
  /** `refresh()` is looking at the disk. Add the test files that depend on an edit in a way that no import shows. */
  readonly findAffected: Tapable.SyncWaterfallHook<[string[]]>
  /** Filter, order or change the run's own copies of the tests. */
  readonly selectTests: Tapable.AsyncSeriesWaterfallHook<[Test[], Run]>
  /** Run the tests some other way, with `run.runTest` or `run.settle`, and return true. */
  readonly execute: Tapable.AsyncSeriesBailHook<[Run], true | undefined>
  /** Return a function that calls the given one, which runs an attempt with all of its hooks. */
  readonly wrapAttempt: Tapable.SyncWaterfallHook<[() => Promise<void>, Test]>
  /** Add tasks that run before the `BeforeSuite` hooks of a suite, or the `Before` hooks of an attempt. One that fails ends the list. */
  readonly setUp: Tapable.SyncWaterfallHook<[PhaseTask[], Test | Suite]>
  /** Prepare what a function needs, and add to its `values`. This counts as a part of the function. */
  readonly beforeCall: Tapable.AsyncSeriesHook<[Call]>
  /** A step's turn has come, and it waits for this to start. If a tap throws, the step is not run or reported. */
  readonly beforeStep: Tapable.AsyncSeriesHook<[Step]>
  /** Return a function that calls the given one, which performs the step and resolves to its value. */
  readonly wrapStep: Tapable.SyncWaterfallHook<[() => Promise<unknown>, Step]>
  /** Add to a failure's report. The browser is still as the failure left it. */
  readonly failure: Tapable.AsyncSeriesHook<[Failure, Test]>
  /** Add tasks that run before the helpers end an attempt, a suite or, with no subject, the kernel. All of them run. */
  readonly tearDown: Tapable.SyncWaterfallHook<[PhaseTask[], Test | Suite | undefined]>
  /** Return true or false to overrule the test's `retries`. */
  readonly shouldRetry: Tapable.SyncBailHook<[Test, Failure], boolean | undefined>
  /** Data was given to `share()`, without `local`. */
  readonly share: Tapable.SyncHook<[PlainObject]>
  /** Every test is settled and nothing is reported yet. Throwing fails the run. */
  readonly finishRun: Tapable.AsyncSeriesHook<[Run]>
  /** The result is final: write reports. */
  readonly report: Tapable.AsyncSeriesHook<[Result]>
}

export function createHooks(onReportError: (error: unknown) => void): Hooks {
  const { AsyncSeriesBailHook, AsyncSeriesHook, AsyncSeriesWaterfallHook, SyncBailHook, SyncHook, SyncWaterfallHook } =
    tapable()
  const hooks: Hooks = {
    plugin: new SyncHook(['plugin', 'name']),
    config: new AsyncSeriesHook(['config']),
    ready: new AsyncSeriesHook(),
    findFiles: new SyncWaterfallHook(['files', 'pattern']),
    claimFile: new SyncBailHook(['path']),
    collectFile: new SyncHook(['file']),
    findAffected: new SyncWaterfallHook(['files']),
    selectTests: new AsyncSeriesWaterfallHook(['tests', 'run']),
    execute: new AsyncSeriesBailHook(['run']),
    wrapAttempt: new SyncWaterfallHook(['next', 'test']),
    setUp: new SyncWaterfallHook(['tasks', 'subject']),
    beforeCall: new AsyncSeriesHook(['call']),
    beforeStep: new AsyncSeriesHook(['step']),
    wrapStep: new SyncWaterfallHook(['next', 'step']),
    failure: new AsyncSeriesHook(['failure', 'test']),
    tearDown: new SyncWaterfallHook(['tasks', 'subject']),
    shouldRetry: new SyncBailHook(['test', 'failure']),
    share: new SyncHook(['data']),
    finishRun: new AsyncSeriesHook(['run']),
    report: new AsyncSeriesHook(['result']),
  }
  for (const [name, hook] of Object.entries(hooks) as [string, Hooks['share']][]) {
    // One reporter's failure must not cost the others their reports.
    const recover = name === 'report' ? onReportError : undefined
    hook.intercept({
      register: given => {
        const tap = recover ? asPromiseTap(given) : given
        return { ...tap, fn: namingPlugin(tap.fn as Tap, ambient()?.plugin, name, recover) }
      },
    })
  }
  return Object.freeze(hooks)
}

type Tap = (...args: unknown[]) => unknown

/** tapable ends a series at an error that is passed to a callback, and at a `tapPromise` that gives no promise. */
function asPromiseTap<T extends { type: string; fn?: unknown }>(tap: T): T {
  const fn = tap.fn as Tap
  const viaCallback: Tap = result =>
    new Promise<void>((resolve, reject) => fn(result, (error: unknown) => (error ? reject(error) : resolve())))
  return { ...tap, type: 'promise', fn: tap.type === 'async' ? viaCallback : async (result: unknown) => fn(result) }
}

/** Wraps a configured plugin's tap, so that its errors name the plugin. */
function namingPlugin(
  fn: Tap,
  plugin: string | undefined,
  hook: string,
  recover: ((error: unknown) => void) | undefined,
): Tap {
  if (!plugin && !recover) return fn
  const fail = (cause: unknown): void => {
    const isPlugins = plugin && codeOf(cause) !== 'SKIP'
    const error = isPlugins
      ? loadError(`Plugin "${plugin}"`, 'PLUGIN_ERROR', cause, `failed in the ${hook} hook`)
      : cause
    if (!recover) throw error
    recover(error)
  }
  return (...args) => {
    try {
      const returned = fn(...args)
      return types.isPromise(returned) ? returned.catch(fail) : returned
    } catch (error) {
      return fail(error)
    }
  }
}
