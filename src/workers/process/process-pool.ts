import { setMaxListeners } from 'node:events'
import { realClock } from '../../base/clock.js'
import { onDeadline, withDeadline } from '../../base/deadline.js'
import { invalidArgument, jobOfError, RunthroughError, toError } from '../../base/errors.js'
import { findFiles } from '../../base/glob.js'
import { grace } from '../../base/grace.js'
import type { PlainObject } from '../../base/objects.js'
import { createFailure } from '../../model/failure.js'
import type { SuiteInfo } from '../../model/plain-data.js'
import type { Result } from '../../model/result.js'
import type { Listing } from '../../runner/listing.js'
import { assertCloneable } from '../host/worker-settings.js'
import type { Job, PoolBackend, PoolListener, PoolSetup } from '../pool/backend.js'
import type { Definition } from '../protocol.js'
import { pack } from '../shared-data.js'
import { Child } from './child.js'
import { Mirror } from './mirror.js'
import type { Loaded, Notice, Request } from './protocol.js'
import { RemoteJob } from './remote-job.js'

/** How long `load` waits for one test file, before it leaves the first listing to go on by itself. */
const FILE_MS = grace('poolListing', 10_000)

/** A call that is waiting for the process. */
interface Call {
  job?: RemoteJob | undefined
  /** How many processes have died under it. */
  deaths: number
  /** Whether the last of them died of this call, which then is not made again. */
  isToBlame?: boolean
}

/** A project that is loaded in a child process. None of its code runs here, and a process that dies is replaced. */
export class ProcessPool implements PoolBackend {
  readonly #cwd = process.cwd()
  readonly #calls = new Map<Call, Promise<unknown>>()
  readonly #shared: PlainObject = {}
  readonly #definitions = new Map<string, Definition>()
  readonly #disposal = new AbortController()
  /** The current process, and the promise that it has loaded the project. */
  #current: { child: Child; ready: Promise<Child>; isReady: boolean } | undefined
  #loaded: Loaded | undefined
  #mirror!: Mirror
  #listing: Listing | Error = new RunthroughError('A test file is still loading.', {
    code: 'NOT_INITIALISED',
    hint: 'Use `await pool.list()`.',
  })
  #progressAt = 0

  static async load(entry: URL, setup: PoolSetup, listener: PoolListener): Promise<ProcessPool> {
    assertCloneable({ ...setup.options, print: undefined }, 'options')
    const pool = new ProcessPool(entry, setup, listener)
    const { signal } = setup
    const cancelled = new Promise<never>((_, reject) => {
      const cancel = (): void => reject(new RunthroughError('The start-up was cancelled.', { code: 'CANCELLED' }))
      if (signal?.aborted) cancel()
      signal?.addEventListener('abort', cancel, { signal: pool.#disposal.signal })
    })
    try {
      await Promise.race([pool.#connect().then(() => pool.#listFirst()), cancelled])
      return pool
    } catch (error) {
      await pool.dispose().catch(() => {})
      throw error
    }
  }

  private constructor(
    private readonly entry: URL,
    private readonly setup: PoolSetup,
    private readonly listener: PoolListener,
  ) {
    setMaxListeners(0, this.#disposal.signal)
  }

  /** A synchronous call cannot ask the process, so this answers from the last listing. */
  getSuites(pattern?: string): SuiteInfo[] {
    const listing = this.#listing
    if (listing instanceof Error) throw listing
    const files = pattern === undefined ? undefined : findFiles(pattern, this.#loaded?.root as string)
    const isWanted = (file: string): boolean => files?.includes(file) ?? true
    const broken = listing.errors.find(({ testFile }) => isWanted(testFile))
    if (broken) throw new RunthroughError(broken.message, { code: 'TEST_FILE_LOAD', hint: broken.hint })
    const suites = listing.suites.filter(({ file }) => isWanted(file))
    if (suites.length > 0 || !files?.length) return structuredClone(suites)
    throw invalidArgument(
      `With process isolation, getSuites() knows only the config's test files, and "${pattern}" matches none of those.`,
      'Use `await pool.list(pattern)`.',
    )
  }

  async list(pattern?: string): Promise<Listing> {
    const listed = this.#ask<Listing>({ type: 'list', pattern })
    if (pattern === undefined) this.#listing = await listed.then(listing => structuredClone(listing), toError)
    return listed
  }

  async refresh(all: boolean): Promise<string[]> {
    const before = this.#current?.isReady ? this.#current.child : undefined
    const changed = await this.#ask<string[]>({ type: 'refresh', all })
    const isSameProcess = before === this.#current?.child
    await this.#listFirst()
    if (isSameProcess || this.#listing instanceof Error) return changed
    // A new process has read every file anew.
    const { suites, errors } = this.#listing
    return [...new Set([...suites.map(({ file }) => file), ...errors.map(({ testFile }) => testFile)])]
  }

  async define(definition: Definition): Promise<SuiteInfo[]> {
    const suites = await this.#ask<SuiteInfo[]>({ type: 'define', definition })
    this.#definitions.set(definition.name, definition)
    await this.#listFirst()
    return suites
  }

  async run(job: Job): Promise<Result> {
    const mirror = this.#mirror
    const remote = new RemoteJob(job, mirror)
    mirror.jobs.set(job.id, remote)
    try {
      const result = await this.#call(child => remote.runIn(child), remote).catch(error => {
        if (job.signal.aborted || this.#disposal.signal.aborted) return remote.abandon(undefined)
        if (remote.tests) return remote.abandon(toError(error))
        throw error
      })
      mirror.close(result)
      const { heard } = mirror
      mirror.heard = undefined
      await withDeadline(heard ?? Promise.resolve(), { signals: [job.signal, this.#disposal.signal] }).catch(() => {})
      return result
    } finally {
      mirror.jobs.delete(job.id)
    }
  }

  share(given: PlainObject): void {
    const data = pack(given)
    Object.assign(this.#shared, data)
    this.#tell({ type: 'share', data })
  }

  warn(message: string): void {
    this.#tell({ type: 'warn', message })
  }

  reportError(error: Error, source: string): void {
    const { jobs } = this.#mirror
    if (!jobOfError.has(error) && jobs.size === 1) jobOfError.set(error, [...jobs.keys()][0] as string)
    this.#mirror.addError(createFailure(error, source), !source.startsWith('A global.error listener'))
  }

  result(): Result {
    return this.#mirror.total
  }

  async dispose(): Promise<void> {
    const current = this.#current
    // Calls that were made before this one reach the process first.
    if (current?.isReady) await current.ready
    this.#disposal.abort(new RunthroughError('The pool was disposed of.', { code: 'CANCELLED' }))
    try {
      const answers = await current?.child.request({ type: 'ping' }, true).then(
        () => true,
        () => false,
      )
      if (answers) await current?.child.request({ type: 'dispose' })
    } catch (error) {
      const { errors = [] } = this.#mirror?.total ?? {}
      if (!errors.some(({ message }) => message === toError(error).message)) errors.push(createFailure(toError(error)))
      throw error
    } finally {
      await current?.child.end()
      await Promise.all(this.#calls.values())
    }
  }

  /** Lists the tests for `getSuites()`. A file that hangs is left for a later call to fail on, or to cancel. */
  async #listFirst(): Promise<void> {
    this.#progressAt = realClock.now()
    let stop = (): void => {}
    await new Promise<unknown>(done => {
      stop = onDeadline(
        () => this.#progressAt + FILE_MS - realClock.now(),
        () => done(undefined),
      )
      this.list().then(done, done)
    })
    stop()
  }

  /** Sends what needs no answer, and no new process. */
  #tell(request: Request): void {
    this.#current?.ready.then(child => child.request(request)).catch(() => {})
  }

  #ask<Reply>(request: Request): Promise<Reply> {
    return this.#call(child => child.request<Reply>(request))
  }

  /** Makes a call, and again in a new process if the process dies of something else. */
  #call<T>(make: (child: Child) => Promise<T>, job?: RemoteJob): Promise<T> {
    const call: Call = { job, deaths: 0 }
    const signals = [this.#disposal.signal, ...(job ? [job.job.signal] : [])]
    const attempt = async (): Promise<T> => {
      this.#disposal.signal.throwIfAborted()
      const ready = this.#connect()
      const child = await (this.#current?.isReady ? ready : withDeadline(ready, { signals }))
      return make(child).catch(error => {
        if (error !== child.death || call.isToBlame || signals.some(signal => signal.aborted)) throw error
        return attempt()
      })
    }
    const made = attempt().finally(() => this.#calls.delete(call))
    this.#calls.set(
      call,
      made.catch(() => {}),
    )
    return made
  }

  #connect(): Promise<Child> {
    if (this.#current) return this.#current.ready
    const { path, options, keepResults, env = {} } = this.setup
    const { print, ...plain } = options
    // The files of earlier jobs must outlive a restart.
    if (this.#loaded) plain.override = { ...plain.override, emptyOutputFolder: false }
    const child = new Child({
      entry: this.entry,
      cwd: this.#cwd,
      env,
      silent: Boolean(options.silent),
      onNotice: notice => this.#receive(notice),
      onDeath: error => this.#onDeath(child, error),
    })
    const kept = { shared: this.#shared, definitions: [...this.#definitions.values()] }
    const load = async (): Promise<Child> => {
      try {
        this.#loaded = await child.request({
          type: 'load',
          path,
          options: plain,
          keepResults,
          prints: !!print,
          ...kept,
        })
      } catch (error) {
        await child.end()
        throw error
      }
      this.#mirror ??= new Mirror(this.#loaded as Loaded, this.listener)
      current.isReady = true
      return child
    }
    const current = { child, ready: load(), isReady: false }
    this.#current = current
    return current.ready
  }

  #receive(notice: Notice): void {
    if (notice.type === 'loading') this.#progressAt = realClock.now()
    else if (notice.type === 'print') this.setup.options.print?.(notice.line)
    else this.#mirror?.receive(notice)
  }

  /** Each death ends a test or a call, or is the first under a call that had not begun, so the retries come to an end. */
  #onDeath(child: Child, error: Error): void {
    const wasReady = this.#current?.isReady
    this.#current = undefined
    if (!wasReady) return
    const calls = [...this.#calls.keys()]
    const lost = calls.filter(({ job }) => job?.lose(error))
    this.#mirror.tests.clear()
    if (calls.length === 0 && !this.#disposal.signal.aborted) this.#mirror.addError(createFailure(error))
    const suspect = (child.loading && calls.find(({ job }) => !job?.tests)) || calls[0]
    if (!suspect) return
    if (child.loading) suspect.isToBlame = true
    else if (lost.length === 0 && !calls.some(({ job }) => job?.job.signal.aborted))
      suspect.isToBlame = suspect.deaths++ > 0 || suspect.job?.tests !== undefined
  }
}
