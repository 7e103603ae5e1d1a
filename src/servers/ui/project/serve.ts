import { once } from 'node:events'
import { resolve } from 'node:path'
import { findFiles, realClock } from '../../../entries/plugin.js'
import { type Codecept, type Options, ProjectWatcher } from '../../../index.js'
import type { Request, Setup, Target } from '../protocol.js'
import { initialState, type ListedTest } from '../state.js'
import { Channel } from './channel.js'
import { Runs } from './runs.js'
import { Sources } from './sources.js'

export interface ProjectOptions {
  /** Resolves to an initialised kernel that has these options, and knows its test files. */
  load(options: Options, signal: AbortSignal): Promise<Codecept>
  /** Where the project is, for as long as it does not load. */
  folder: string
  signal: AbortSignal
}

/** Serves a project to the UI's server, which is this process's parent, until it is told to close. */
export function serveProject(options: ProjectOptions): Promise<void> {
  return new Project(options).serve()
}

/** Loads the project, keeps its list of tests up to date, and runs what is asked for, one thing at a time. */
class Project {
  readonly #channel = new Channel()
  readonly #closing = new AbortController()
  readonly #watcher = new ProjectWatcher(sources => this.#onChange(sources))
  readonly #sources: Sources
  readonly #setup: Setup = initialState()
  /** Unset until the project has loaded. */
  #runs: Runs | undefined
  #tests: ListedTest[] = []
  #queue: Target[] = []
  #watched: Target = {}
  #lastEdit = 0
  #wake: (() => void) | undefined

  constructor(private readonly options: ProjectOptions) {
    this.#sources = new Sources(options.folder)
  }

  async serve(): Promise<void> {
    const close = (): void => this.#closing.abort()
    const { signal } = this.#closing
    this.options.signal.addEventListener('abort', close)
    process.once('disconnect', close)
    signal.addEventListener('abort', () => this.#wake?.())
    this.#channel.listen(
      request => this.#answer(request),
      text => this.#sources.mask(text),
    )
    try {
      // The first request is `start`.
      if (process.connected) await this.#sleep()
      else close()
      if (!signal.aborted) await this.#work()
    } finally {
      this.#watcher.close()
      // The kernel's last check is that nothing keeps the process alive.
      process.channel?.unref()
      await this.#sources.codecept?.dispose()
    }
  }

  async #work(): Promise<void> {
    const { signal } = this.#closing
    const runs = await this.#load()
    while (!signal.aborted) {
      if (this.#watcher.hasChanges && !(await this.#takeEdits(runs))) {
        this.#channel.send({ type: 'outdated' })
        if (!signal.aborted) await once(signal, 'abort')
      } else if (runs && this.#queue.length > 0) {
        await runs.run(this.#queue.shift() as Target, this.#tests, signal)
        this.#watcher.track(runs.codecept)
      } else if (!this.#watcher.hasChanges) await this.#sleep()
    }
  }

  async #load(): Promise<Runs | undefined> {
    const { folder, load } = this.options
    this.#watcher.track(folder)
    try {
      const codecept = await load(
        { print: line => this.#channel.print(line), exitCode: false, traceReport: false },
        this.#closing.signal,
      )
      this.#sources.codecept = codecept
      this.#watcher.track(codecept, [])
      await codecept.bootstrap()
      // What the start itself has written is no edit.
      this.#watcher.takeChanges()
      this.#sources.remember(this.#setup.breakpoints)
      this.#runs = new Runs(codecept, this.#channel, this.#sources, this.#setup)
      await this.#list(codecept)
      await this.#runs.listSnapshots()
    } catch (error) {
      const failure = this.#sources.failureOf(error)
      // A file that was saved twice in a row may have been fixed while it was loading.
      const isBlamed = (path: string): boolean => path === failure.location?.file || failure.message.includes(path)
      if (this.#watcher.takeChanges().sources.some(isBlamed)) this.#channel.send({ type: 'outdated' })
      this.#channel.update({ phase: 'broken', root: this.#sources.root, loadErrors: [this.#sources.describe(failure)] })
      this.#runs = undefined
    }
    return this.#runs
  }

  async #list(codecept: Codecept): Promise<void> {
    const { suites, errors } = await codecept.list()
    const { config, root, modules, secrets } = codecept
    const sources = this.#sources
    this.#watcher.track(codecept)
    this.#tests = suites.flatMap(suite => {
      const shared = { suite: secrets.mask(suite.title), suiteUid: suite.uid, file: sources.relative(suite.file) }
      return suite.tests.map(({ uid, title, tags, line, skipped }) => ({
        ...shared,
        ...{ uid, title: secrets.mask(title), tags, line, skipped },
      }))
    })
    const included = Object.values(config.include).filter(source => typeof source === 'string')
    const supportFiles = [
      ...included.flatMap(source => modules.find(source, root) ?? modules.find(`./${source}`, root) ?? []),
      ...findFiles(config.gherkin?.steps, root),
    ]
    this.#channel.update({
      phase: 'ready',
      name: secrets.mask(config.name ?? ''),
      root,
      tests: this.#tests,
      supportFiles: supportFiles.map(path => sources.relative(path)),
      actions: await codecept.actions(),
      loadErrors: errors.map(({ testFile, message, hint, ...location }) =>
        sources.describe({ source: `Loading ${sources.relative(testFile)}`, message, hint, location }),
      ),
    })
  }

  /** Resolves to false if the edits take a new process. */
  async #takeEdits(runs: Runs | undefined): Promise<boolean> {
    const { sources, needsRestart, affects } = this.#watcher.takeChanges()
    if (needsRestart || !runs) return sources.length === 0
    const { codecept } = runs
    const isAffected = (file: string): boolean => affects(resolve(codecept.root, file))
    const known = new Set(this.#tests.map(({ file }) => file))
    // Tests write files of their own, after which there is nothing to do.
    if (sources.length === 0 && ![...known].some(isAffected)) return true
    try {
      await codecept.refresh()
      await this.#list(codecept)
    } catch (error) {
      this.#channel.update({ loadErrors: [this.#sources.describe(this.#sources.failureOf(error))] })
      return true
    }
    // A file that did not load may have been fixed in an import that is not known yet.
    const files = [...new Set(this.#tests.map(({ file }) => file))].filter(file => isAffected(file) || !known.has(file))
    this.#channel.update({ editedAt: Object.fromEntries(files.map(file => [file, this.#lastEdit])) })
    const target = this.#setup.settings.watch && this.#queue.length === 0 && this.#watchedIn(new Set(files))
    if (target) this.#queue.push(target)
    return true
  }

  /** The part of the last run's target that is in these files. */
  #watchedIn(edited: Set<string>): Target | undefined {
    const { tests, files = [...edited] } = this.#watched
    const uids = new Set(tests)
    const part = tests
      ? this.#tests.filter(test => uids.has(test.uid) && edited.has(test.file)).map(test => test.uid)
      : files.filter(file => edited.has(file))
    return part.length === 0 ? undefined : tests ? { tests: part } : { files: part }
  }

  #onChange(paths: string[]): void {
    this.#lastEdit = realClock.dateNow()
    this.#wake?.()
    if (paths.length === 0) return
    const breakpoints = this.#sources.move(this.#setup.breakpoints)
    this.#configure({ breakpoints })
    this.#channel.update({ breakpoints, lastEdit: this.#lastEdit })
    this.#runs?.pauses.onEdit(paths.map(path => this.#sources.relative(path)))
  }

  #configure(change: Partial<Setup>): void {
    Object.assign(this.#setup, change)
    this.#sources.remember(this.#setup.breakpoints)
    this.#runs?.pauses.applyBreakpoints()
  }

  #answer(request: Request): unknown {
    switch (request.type) {
      case 'start': {
        const { type: _, watched, runNow, ...setup } = request
        Object.assign(this.#setup, setup)
        this.#watched = watched
        if (runNow) this.#queue.push(watched)
        return this.#wake?.()
      }
      case 'configure':
        return this.#configure(request)
      case 'ping':
        return
      case 'close':
        return this.#closing.abort()
      case 'source':
        return this.#sources.read(request.file)
      case 'run':
        this.#watched = { tests: request.tests, files: request.files }
        // A paused run would keep this one waiting for ever.
        if (this.#runs?.pauses.isPaused) this.#stop()
        if (JSON.stringify(this.#queue.at(-1)) !== JSON.stringify(this.#watched)) this.#queue.push(this.#watched)
        return this.#wake?.()
      case 'stop':
        return this.#stop()
    }
    if (!this.#runs) throw new Error('The project has not loaded.')
    return this.#runs.answer(request)
  }

  #stop(): void {
    this.#queue = []
    this.#runs?.stop()
  }

  #sleep(): Promise<void> {
    return new Promise(resolve => {
      this.#wake = resolve
    })
  }
}
