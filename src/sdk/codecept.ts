import { setMaxListeners } from 'node:events'
import { resolve } from 'node:path'
import { types } from 'node:util'
import { invalidArgument, RunthroughError } from '../base/errors.js'
import type { PlainObject } from '../base/objects.js'
import type { DeclaredKeys, Misspelt, Unless } from '../base/spelling.js'
import { addStandardHelperNames } from '../compat/plugin.js'
import type { SupportObjects } from '../container/inject.js'
import type { Config, Options } from '../kernel/config.js'
import { setDefaultPreset } from '../kernel/facades.js'
import { Kernel, type Preset } from '../kernel/kernel.js'
import type { SuiteInfo } from '../model/plain-data.js'
import type { Action, DebugOptions, DebugSession } from '../plugins/debug/types.js'
import { captureOutput } from '../plugins/default/console-capture.js'
import type { TestFile } from '../runner/collector.js'
import type { RunOptions, RunTarget } from '../runner/runner.js'
import { withPrepared } from '../styles/prepared-call.js'
import { automate, isAutomating } from './automate.js'
import { type DebugStream, streamRun } from './debug-stream.js'
import { defaultPlugins } from './defaults.js'
import type { ActorOf, CheckedHelperNames, SupportOf } from './typed-config.js'

/** @internal */
export const preset: Preset = { plugins: defaultPlugins, onCreate: addStandardHelperNames }
setDefaultPreset(preset)

/** Options, which may have keys of your own, but none that is a misspelling of one in `Options`. */
export type CheckedOptions<Given> = Given & Unless<Misspelt<keyof Given, DeclaredKeys<Options>>>

/** A kernel with the default styles, helpers and plugins. */
export class Codecept<Given extends Config = Config, GivenOptions extends Options = Options> extends Kernel {
  readonly #disposal = new AbortController()

  constructor(
    config: Given & CheckedHelperNames<Given> = {} as never,
    options: CheckedOptions<GivenOptions> = {} as never,
  ) {
    super(config, options, preset)
    setMaxListeners(0, this.#disposal.signal)
  }

  /** Reads the config file at `path`, or the one in that folder, and resolves to an initialised kernel. */
  static async load<GivenOptions extends Options>(
    path = '.',
    options?: CheckedOptions<GivenOptions>,
  ): Promise<Codecept> {
    const codecept = new this<Config>({}, options as Options)
    const release = captureOutput(codecept)
    await codecept.loadConfig(path).finally(release)
    await codecept.init()
    return codecept
  }

  /** The version of CodeceptJS that Runthrough stands in for. Plugins compare it to choose their code path. */
  static version(): string {
    return '3.7.9'
  }

  /** The actor, once `init()` has finished. While a run is going on its steps join the running test: use `automate` then. */
  get I(): ActorOf<Given> {
    this.assertReady('codecept.I')
    return this.container.actor() as ActorOf<Given>
  }

  /** Adds suites with no file: `declare` calls `Feature`, `Scenario` and the like. Defining a name again replaces them. */
  define(name: string, declare: (file: TestFile) => void): SuiteInfo[] {
    this.assertReady('define()')
    return this.runner.define(name, file => {
      const returned: unknown = declare(file)
      if (!types.isPromise(returned)) return
      returned.catch(() => {})
      throw invalidArgument(
        `The function that defines "${name}" must not be async.`,
        'Tests after its first await would be lost. Fetch what they need before calling define().',
      )
    })
  }

  /**
   * Starts a run, as `run()` does, and yields its events as they happen. It never sets `process.exitCode`. Its tests can
   * be paused, inspected and resumed through the stream's `session`.
   */
  stream(target?: RunTarget, options: RunOptions & DebugOptions = {}): DebugStream {
    return streamRun(this, target, options)
  }

  /**
   * Starts the helpers as for a test, and resolves to a debug session that is paused with no test. Later calls, such as
   * `run()`, wait until the session's `resume()` or the signal ends it.
   */
  async explore({ signal }: Pick<RunOptions, 'signal'> = {}): Promise<DebugSession> {
    return (await import('./explore.js')).explore(this, [this.#disposal.signal, ...(signal ? [signal] : [])])
  }

  /** All that a test can call: the helpers' steps, the custom steps and the methods of page objects. */
  async actions(): Promise<Action[]> {
    await this.init()
    this.assertReady('actions()')
    const { listActions } = await import('./actions.js')
    return this.inScope(async () => {
      // A running test keeps its page objects until its session reloads them. One that does not load is left out.
      for (const name of this.runner.current ? [] : Object.keys(this.config.include))
        await this.container.loadIncludes([name]).catch(() => {})
      return listActions(this)
    })
  }

  /**
   * Calls `fn` with `I` and the page objects, outside any test and after the calls made before it. It resolves to what
   * `fn` returns when all of its steps are done, and rejects at the first that fails. The page stays as it is left.
   */
  automate<T>(
    fn: (support: { I: ActorOf<Given> } & SupportOf<Given> & SupportObjects & PlainObject) => T | PromiseLike<T>,
    { signal }: Pick<RunOptions, 'signal'> = {},
  ): Promise<T> {
    const signals = signal ? [this.#disposal.signal, signal] : [this.#disposal.signal]
    const call = () =>
      withPrepared(this, { fn, file: undefined, values: {} }, () => fn(this.container.support() as never))
    return automate<T>(this, async () => await call(), signals)
  }

  override dispose(): Promise<void> {
    this.#disposal.abort()
    return super.dispose()
  }

  /** @internal */
  override enqueue<T>(name: string, job: () => Promise<T>): Promise<T> {
    // `explore()` holds the queue for as long as a person likes, and runs no test that a refresh could disturb.
    if (name === 'refresh' && !this.runner.current && this.store.onPause) return this.inScope(job)
    if (!isAutomating(this)) return super.enqueue(name, job)
    const message = `${name}() was called inside automate() of the same kernel, and would wait for it for ever.`
    return Promise.reject(new RunthroughError(message, { code: 'REENTRANT_CALL', hint: 'Call it afterwards.' }))
  }

  /** @deprecated Pass the folder to `init()`. */
  initGlobals(dir: string): void {
    if (this.state === 'new') this.root = resolve(dir)
  }

  /** @deprecated Use the option `shuffle`. Returns a copy in a random order. */
  shuffle<T>(items: readonly T[]): T[] {
    const rest = [...items]
    return items.map(() => rest.splice(Math.floor(Math.random() * rest.length), 1)[0] as T)
  }

  /** @deprecated `init()` does this. */
  runHooks(): Promise<void> {
    return this.init()
  }

  /** @deprecated Use the config's `require`. */
  async requireModules(names: readonly string[] = []): Promise<void> {
    if (this.state === 'new') this.config.require = [...(this.config.require ?? []), ...names]
    else for (const name of names) await this.inScope(() => this.importConfigured(name, 'A required module'))
  }
}
