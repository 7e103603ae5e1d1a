import { dirname, resolve } from 'node:path'
import { runIn, setNewestKernel } from '../base/ambient.js'
import { realClock } from '../base/clock.js'
import { invalidArgument, RunthroughError, type RunthroughErrorOptions, toError } from '../base/errors.js'
import { isPlainObject, type PlainObject } from '../base/objects.js'
import { Secrets } from '../base/secret.js'
import type { StepSet } from '../container/actor.js'
import { Container } from '../container/container.js'
import { defaultExport } from '../loader/interop.js'
import { loadError, markAsNamed } from '../loader/load-error.js'
import { Loader, type Modules } from '../loader/loader.js'
import { holdNodeHooks } from '../loader/node-hooks.js'
import { packageAliases } from '../loader/package-aliases.js'
import { createFailure } from '../model/failure.js'
import type { SuiteInfo } from '../model/plain-data.js'
import type { Result } from '../model/result.js'
import { createStore, type Store } from '../model/store.js'
import { currentScope } from '../recorder/context.js'
import { RecorderFacade } from '../recorder/facade.js'
import type { Listing } from '../runner/listing.js'
import { Runner, type RunOptions, type RunTarget } from '../runner/runner.js'
import type { TestRef } from '../runner/select.js'
import { EventBus, everyKernel } from './bus.js'
import { type Config, type ConfigHook, type Options, type ResolvedConfig, type Script, withDefaults } from './config.js'
import { findConfigFile, readConfig, readConfigSync } from './config-file.js'
import { findConfigured } from './configured.js'
import { addGlobals, removeGlobals } from './globals.js'
import { guardProcess } from './guards.js'
import { createHooks, type Hooks } from './hooks.js'
import { inPhase, shutDown, start } from './lifecycle.js'
import { Output } from './output.js'
import type { AnyPlugin } from './plugin.js'
import { PluginRegistry } from './plugin-registry.js'
import { runScript } from './scripts.js'

/** What a kernel starts with. The kernel itself knows no style, helper or reporter. */
export interface Preset {
  /** The plugins that are always on. They take no options, and their set-up is synchronous. */
  plugins?: readonly AnyPlugin[]
  /** Globals that exist as early as the config file's evaluation. */
  globals?: PlainObject
  /** Called at the end of the constructor, for what must be there before `init()`. */
  onCreate?(kernel: Kernel): void
}

const DEFAULT_CANCEL_GRACE_MS = 1500

/** Owns everything about one project's runs. Any number can live in a process. */
export class Kernel {
  /** The config, with its defaults filled in. */
  config: ResolvedConfig
  /** The options that the kernel was made with. */
  readonly opts: Options
  /** The kernel hooks, which plugins tap to change a run. */
  readonly hooks: Hooks
  /** The events that report on a run. */
  readonly events: EventBus
  /** The helpers, page objects and plugins. */
  readonly container: Container
  /** The step queue of the running attempt. */
  readonly recorder: RecorderFacade
  /** Collects and runs the tests. */
  readonly runner: Runner
  /** Loads the project's modules. */
  readonly modules: Modules
  /** @deprecated Not for use. `modules` is for plugins. */
  readonly loader: Loader
  /** Prints to the terminal, or to the option `print`. */
  readonly output: Output
  /** The current suite, test and step, and the run's modes. */
  readonly store: Store
  /** The values that are masked. */
  readonly secrets = new Secrets()
  /** The project's folder, to which the config's paths are relative. */
  root = process.cwd()
  /** The file that the config came from, if any. */
  configFile: string | undefined
  /** @internal The config keys whose scripts `bootstrap()` and `teardown()` run. */
  scriptKeys = { bootstrap: 'bootstrap', teardown: 'teardown' }
  /** @internal Whether the tear-down has begun. */
  closing = false
  /** @internal */
  readonly plugins = new PluginRegistry(this)
  /** @internal */
  readonly configHooks: ConfigHook[] = []

  readonly #preset: Preset
  #state: 'new' | 'starting' | 'ready' | 'closed' = 'new'
  #started: Promise<void> | undefined
  #closed: Promise<void> | undefined
  #queue: Promise<unknown> = Promise.resolve()
  #releases: (() => unknown)[] = []
  #grace: NodeJS.Timeout | undefined
  #bootstrapped = false
  #startFailed = false

  constructor(config: Config, opts: Options = {}, preset: Preset = {}) {
    if (!isPlainObject(config)) {
      throw new RunthroughError('The config must be an object.', {
        code: 'INVALID_CONFIG',
        hint: 'Codecept.load(path) reads a file.',
      })
    }
    this.#preset = preset
    this.config = withDefaults(config)
    this.opts = { ...opts }
    this.hooks = createHooks(error => this.reportError(error))
    this.events = new EventBus((error, source) => this.reportError(error, source), everyKernel)
    this.output = new Output(this.opts, this.secrets)
    this.store = createStore(this.opts)
    this.modules = this.loader = new Loader(this, packageAliases)
    this.recorder = new RecorderFacade(this)
    this.container = new Container(this)
    this.runner = new Runner(this)
    setNewestKernel(this)
    preset.onCreate?.(this)
  }

  /** `starting` during `init()`, `ready` after it, and `closed` after `teardown()`. */
  get state(): 'new' | 'starting' | 'ready' | 'closed' {
    return this.#state
  }

  /** @deprecated Not for use. Only the kernel changes its state. */
  set state(state) {
    this.#state = state
  }

  /** Milliseconds that clean-up may take after a cancel: the option `cancelGrace`, or its default. */
  get cancelGrace(): number {
    return this.opts.cancelGrace ?? DEFAULT_CANCEL_GRACE_MS
  }

  /** The absolute path of the output folder, which may not exist yet. */
  get outputDir(): string {
    return resolve(this.root, this.config.output)
  }

  /** The files that `loadTests` has found. */
  get testFiles(): string[] {
    return this.inScope(() => this.runner.files.list)
  }

  set testFiles(files: string[]) {
    this.runner.files.list = files
  }

  /** Replaces the config with that of a file, or of the config file in a folder. Call it before `init()`. */
  async loadConfig(path = '.'): Promise<ResolvedConfig> {
    const file = findConfigFile(path)
    this.#hold()
    try {
      const read = async () => this.#useConfig(file, await this.inScope(() => readConfig(file, this.loader)))
      const error = await inPhase(this, 'Loading the config', read)
      if (error) throw error
      return this.config
    } finally {
      await this.#release()
    }
  }

  /** @internal */
  loadConfigSync(path = '.'): ResolvedConfig {
    const file = findConfigFile(path)
    this.#hold()
    try {
      return this.#useConfig(
        file,
        this.inScope(() => readConfigSync(file, this.loader)),
      )
    } finally {
      void this.#release()
    }
  }

  #useConfig(file: string, config: Config): ResolvedConfig {
    Object.assign(this, { configFile: file, root: dirname(file), config: withDefaults(config) })
    return this.config
  }

  /** Loads helpers, plugins and custom steps. Later async calls wait for it, and start it if nobody has. */
  init(dir?: string): Promise<void> {
    if (this.#started) return this.#started
    if (dir !== undefined) this.root = resolve(dir)
    this.#state = 'starting'
    this.#hold()
    this.#started = this.inScope(() => start(this, this.#preset.plugins ?? [])).then(
      () => {
        this.#state = 'ready'
      },
      async error => {
        this.#startFailed = true
        await this.#shutDown(false)
        throw error
      },
    )
    // Scripts forget to await this. The next call that they do await rejects.
    this.#started.catch(() => {})
    return this.#started
  }

  /** Adds the files that match a glob pattern, or the config's own patterns, to the test files. */
  loadTests(pattern?: string): void {
    this.runner.files.add(pattern || undefined)
  }

  /** Lists the suites of the loaded files, or of those that match `pattern`. Nothing is run. */
  getSuites(pattern?: string): SuiteInfo[] {
    return this.runner.getSuites(pattern)
  }

  /** As `getSuites`, for any file, also one with top-level await that `init()` did not know of. */
  collect(pattern?: string): Promise<SuiteInfo[]> {
    return this.runner.collect(pattern)
  }

  /** As `collect`, but a file that does not load hides no other: its error is listed, with its place. */
  list(pattern?: string): Promise<Listing> {
    return this.runner.list(pattern)
  }

  /**
   * Looks at the disk again. Resolves to the test files that will be read anew: those that changed, themselves, in an
   * import or in a page object that they use, or `all`.
   */
  refresh({ all = false }: { all?: boolean } = {}): Promise<string[]> {
    return this.enqueue('refresh', async () => {
      this.loader.refresh()
      this.runner.files.refresh()
      const changed = this.runner.collector.invalidate(all, this.hooks.findAffected.call([]))
      await this.runner.preload()
      return changed
    })
  }

  /** Runs the config's `bootstrap`. */
  bootstrap(): Promise<void> {
    return this.enqueue('bootstrap', () => {
      this.#bootstrapped = true
      const key = this.scriptKeys.bootstrap
      return this.runScript(this.config[key] as Script, key)
    })
  }

  /** Runs all loaded tests, or the given ones. If it fails, `process.exitCode` becomes 1, unless `exitCode` is false. */
  run(target?: RunTarget, options?: RunOptions): Promise<Result> {
    return this.runner.run(target ?? undefined, options)
  }

  /** Runs one suite. It never sets the exit code. */
  runSuite(suite: TestRef | SuiteInfo, options?: RunOptions): Promise<Result> {
    return this.runner.runSuite(suite, options)
  }

  /** Runs one test. It never sets the exit code. */
  runTest(test: TestRef, options?: RunOptions): Promise<Result> {
    return this.runner.runTest(test, options)
  }

  /** Closes the helpers, runs the config's `teardown`, and gives the process back as it was. The results stay readable. */
  teardown(): Promise<void> {
    return this.#close(() => true)
  }

  /** Cancels the running and the waiting runs, and tears down. The config's `teardown` runs only if `bootstrap()` was called. */
  dispose(): Promise<void> {
    if (this.state === 'new') {
      this.#state = 'closed'
      this.#started = this.#closed = Promise.resolve()
    }
    this.runner.cancel()
    const interrupt = (): void => {
      const error = new RunthroughError('The kernel was disposed of.', { code: 'CANCELLED' })
      this.recorder.abortStandalone(error)
      this.cancelSetUp(error)
    }
    this.#grace ??= realClock.setTimeout(interrupt, this.cancelGrace)
    return this.#close(() => this.#bootstrapped).finally(() => {
      realClock.clearTimeout(this.#grace)
      this.#grace = undefined
    })
  }

  /** @internal Stops waiting for the config, the start-up or the bootstrap, whichever is going on. */
  cancelSetUp(error = new RunthroughError('The start-up was cancelled.', { code: 'CANCELLED' })): void {
    if (!this.closing && !this.runner.current) this.recorder.current?.phase?.abort(error)
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose()
  }

  #close(withScript: () => boolean): Promise<void> {
    const close = async (): Promise<void> => {
      const errors = await this.#shutDown(withScript())
      if (errors[0]) throw errors[0]
    }
    this.#closed ??= this.enqueue('teardown', close).catch(error => {
      // A start that failed has cleaned up, and has been reported to whoever waited for it.
      if (this.#startFailed) return
      if (this.state !== 'closed') this.#closed = undefined
      throw error
    })
    return this.#closed
  }

  async #shutDown(withScript: boolean): Promise<Error[]> {
    this.closing = true
    // From here on, the guard against an empty event loop ends whatever waits for nothing.
    this.#grace?.unref()
    const errors = await this.inScope(() => shutDown(this, withScript))
    this.#state = 'closed'
    await this.#release()
    return errors
  }

  #hold(): void {
    this.#releases = [holdNodeHooks(), guardProcess(this), () => removeGlobals(this)]
    addGlobals(this, this.#preset.globals ?? {})
  }

  async #release(): Promise<void> {
    await Promise.all(this.#releases.splice(0).map(release => release()))
  }

  /** Lets configs name a helper with no `require`. `load` returns the class, or a module that exports it. */
  registerHelper(name: string, load: () => unknown): void {
    this.container.helperRegistry.types.set(name, load)
  }

  /** Lets configs and `--plugins` name a plugin with no `require`. `load` returns the plugin, or a module that exports it. */
  registerPlugin(name: string, load: () => unknown): void {
    this.plugins.types.set(name, load)
  }

  /** Adds steps to `I`, whose code loads when the first of them runs. Declare their types by merging into `PluginSteps`. */
  registerSteps<Steps extends object>(set: StepSet<Steps>): void {
    if (typeof set?.load !== 'function' || !Array.isArray(set.steps) || typeof set.name !== 'string')
      throw invalidArgument('registerSteps() takes { name, steps: [names], load: () => an object with those methods }.')
    this.container.addStepSet(set as unknown as StepSet<Record<string, unknown>>)
  }

  /** Gives this kernel's code some globals, until `teardown()`. */
  registerGlobals(globals: PlainObject): void {
    addGlobals(this, globals)
  }

  /** Adds a member for other plugins to use, such as `reporters`. Declare its type by merging into `Kernel`. */
  decorate<Name extends keyof this & string>(name: Name, value: this[Name]): void {
    if (name in this) {
      throw invalidArgument(`The kernel already has a member "${name}".`, 'Give the new member another name.')
    }
    Object.assign(this, { [name]: value })
  }

  /** Calls `fn` in this kernel's scope, where the package's imports and the globals mean this kernel. */
  inScope<T>(fn: () => T): T {
    return runIn({ kernel: this }, fn)
  }

  /** Reports a failure that belongs to no test. It fails the run that is going on, or the last `run()`, and `container.result()`. */
  reportError(error: unknown, source?: string): void {
    const failure = this.inScope(() => createFailure(toError(error), source))
    const { current, result } = this.runner
    if (current) current.addError(failure)
    else result.errors.push(failure)
    if (!current && this.runner.setsExitCode) process.exitCode = 1
    if (!source?.startsWith('A global.error listener')) this.inScope(() => this.events.emit('global.error', failure))
  }

  /** Runs a script of the config, such as `bootstrapAll`, in any of its forms, and waits for its steps. */
  async runScript(script: Script | undefined, name: string): Promise<void> {
    if (!script) return
    const error = await inPhase(this, `The ${name}`, () => runScript(this, script, name))
    if (error) throw loadError(`The ${name}`, 'SCRIPT_FAILED', error, 'failed')
  }

  /** The file that a path or a package name in the config means. `what` starts the error if there is none. */
  findConfigured(name: string, what: string): string {
    return findConfigured(this, name, what)
  }

  /** The default export of what the config names. A value that is not a string is returned as it is. */
  async importConfigured(source: unknown, what: string): Promise<unknown> {
    if (typeof source !== 'string') return source
    return defaultExport((await this.loader.loadAsync(this.findConfigured(source, what)))[0])
  }

  /** An error about the config, which names its file. */
  configError(message: string, options: RunthroughErrorOptions): RunthroughError {
    return markAsNamed(new RunthroughError(this.configFile ? `${message} (in ${this.configFile})` : message, options))
  }

  /** @internal */
  assertReady(call: string): void {
    if (this.state === 'ready') return
    if (this.state === 'closed') {
      throw new RunthroughError(`${call} was called after teardown().`, {
        code: 'KERNEL_CLOSED',
        hint: 'Create a new Codecept.',
      })
    }
    throw new RunthroughError(`${call} was called before init() had finished.`, {
      code: 'NOT_INITIALISED',
      hint: 'Await init() first.',
    })
  }

  /** @internal Runs `job` in the kernel's scope, after `init()` and after the calls made before it. */
  enqueue<T>(name: string, job: () => Promise<T>): Promise<T> {
    const scope = currentScope()
    if (scope?.recorder === this.recorder.current && scope?.recorder.test && scope.state === 'open') {
      const hint = 'Create another Codecept for the inner run.'
      return Promise.reject(
        new RunthroughError(`${name}() was called from a test of the same kernel, and would wait for it for ever.`, {
          code: 'REENTRANT_CALL',
          hint,
        }),
      )
    }
    const done = Promise.all([this.init(), this.#queue]).then(() => {
      this.assertReady(`${name}()`)
      return this.inScope(job)
    })
    this.#queue = done.catch(() => {})
    return done.then(value => value)
  }
}
