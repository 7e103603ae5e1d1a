import { realpathSync } from 'node:fs'
import { readLimit } from '../base/duration.js'
import { codeOf, invalidArgument, orUndefined, RunthroughError } from '../base/errors.js'
import { portablePath } from '../base/paths.js'
import { shortHash } from '../base/text.js'
import { evaluatingModules } from '../loader/context.js'
import { loadError } from '../loader/load-error.js'
import type { Suite } from '../model/test.js'
import type { KernelForRunner } from './context.js'

/** A test file while it is collected, and the suites that styles find in it. */
export class TestFile {
  /** The suites that it has declared so far. */
  readonly suites: Suite[] = []
  /** What the file exports, if it is a module. */
  exports: unknown

  /** The path with links followed, as stack traces have it. */
  readonly realPath: string

  /** @internal */
  constructor(readonly path: string) {
    this.realPath = realPathOf(path)
  }

  /** Adds a suite, and returns it. */
  addSuite(suite: Suite): Suite {
    this.suites.push(suite)
    return suite
  }
}

/** Turns test files into suites, once for each kernel. */
export class Collector {
  readonly #files = new Map<string, TestFile>()
  /** The files that have been collected, each with the error that this ended in. */
  readonly #done = new Map<string, Error | undefined>()
  /** Modules are known by their real paths, and test files by the paths that were given. */
  readonly #byRealPath = new Map<string, string>()
  readonly #claimed = new Set<string>()
  #defining: TestFile | undefined

  /** @internal */
  constructor(private readonly kernel: KernelForRunner) {}

  /**
   * The test file whose code is running, for a style's declarations to go into. A module that declares tests
   * on a test file's behalf is from then on evaluated for each kernel.
   */
  current(): TestFile | undefined {
    if (this.#defining) return this.#defining
    const owner = evaluatingModules().findLast(({ file, evaluating }) => evaluating && this.#byRealPath.has(file))
    if (!owner) return undefined
    this.kernel.loader.evaluateForEachKernel()
    return this.#file(this.#byRealPath.get(owner.file) as string)
  }

  /** @internal */
  has(path: string): boolean {
    return this.#done.has(path)
  }

  /** @internal Whether the file has been collected with no error. */
  hasLoaded(path: string): boolean {
    return this.has(path) && !this.#done.get(path)
  }

  collect(paths: string[]): Suite[] {
    this.#expect(paths)
    for (const path of paths) this.#collect(path)
    return paths.flatMap(path => this.#file(path).suites)
  }

  async collectAsync(paths: string[]): Promise<Suite[]> {
    this.#expect(paths)
    for (const path of paths) await this.#collectAsync(path)
    return paths.flatMap(path => this.#file(path).suites)
  }

  /** @internal As `collectAsync`, but goes on past a file that does not load. */
  async collectEach(paths: string[]): Promise<{ suites: Suite[]; errors: Map<string, Error> }> {
    const errors = new Map<string, Error>()
    this.#expect(paths)
    for (const path of paths) await this.#collectAsync(path).catch(error => errors.set(path, error))
    return { suites: paths.flatMap(path => (errors.has(path) ? [] : this.#file(path).suites)), errors }
  }

  /** @internal Collects the files that need top-level await. An error is kept for whoever asks for the file. */
  async preload(paths: string[]): Promise<void> {
    this.#expect(paths)
    for (const path of paths) {
      try {
        if (this.kernel.loader.needsAsync(realpathSync(path))) await this.#collectAsync(path)
      } catch {}
    }
  }

  /** @internal Adds suites that were made in code. `path` names them, and need not exist. */
  define(path: string, declare: (file: TestFile) => void): Suite[] {
    const file = new TestFile(path)
    this.#defining = file
    try {
      declare(file)
    } finally {
      this.#defining = undefined
    }
    this.#finish(file)
    this.#files.set(path, file)
    this.#done.set(path, undefined)
    return file.suites
  }

  /** Forgets the files that have changed, themselves or in an import, and the `affected` ones. Returns their paths. */
  invalidate(all = false, affected: readonly string[] = []): string[] {
    const isAffected = new Set(affected)
    const changed = [...this.#byRealPath].filter(
      ([real, path]) =>
        this.#done.has(path) &&
        (all ||
          isAffected.has(path) ||
          this.#done.get(path) ||
          this.#claimed.has(path) ||
          this.kernel.loader.hasChanged(real)),
    )
    for (const [real, path] of changed) {
      this.kernel.loader.unload(real)
      for (const known of [this.#files, this.#done, this.#claimed]) known.delete(path)
    }
    return [...new Set([...changed.map(([, path]) => path), ...affected])]
  }

  #expect(paths: string[]): void {
    for (const path of paths) if (!this.#done.has(path)) this.#byRealPath.set(realPathOf(path), path)
  }

  #file(path: string): TestFile {
    const file = this.#files.get(path) ?? new TestFile(path)
    this.#files.set(path, file)
    return file
  }

  async #collectAsync(path: string): Promise<void> {
    try {
      this.#collect(path)
    } catch (error) {
      if (codeOf(error) !== 'ASYNC_TEST_FILE') throw error
      await this.kernel.loader.loadAsync(realPathOf(path), { fresh: true }).catch(cause => this.#failed(path, cause))
      this.#collect(path)
    }
  }

  #collect(path: string): void {
    const earlier = this.#done.get(path)
    if (earlier) throw earlier
    if (this.#done.has(path)) return
    const { hooks, loader } = this.kernel
    const file = this.#file(path)
    try {
      const read = hooks.claimFile.call(path)
      if (read) {
        this.#claimed.add(path)
        read(file)
      } else file.exports = loader.load(file.realPath, { fresh: true })
      hooks.collectFile.call(file)
      this.#finish(file)
      this.#done.set(path, undefined)
    } catch (cause) {
      if (codeOf(cause) !== 'ASYNC_MODULE') this.#failed(path, cause)
      const hint = 'Use `await codecept.collect(pattern)`, which returns the same list.'
      throw new RunthroughError(`${path} uses top-level await, so getSuites() cannot load it. ${hint}`, {
        code: 'ASYNC_TEST_FILE',
      })
    }
  }

  #failed(path: string, cause: unknown): never {
    const error = loadError(`Test file ${path}`, 'TEST_FILE_LOAD', cause)
    this.#done.set(path, error)
    throw error
  }

  #finish({ path, suites }: TestFile): void {
    const { root, secrets } = this.kernel
    const seen = new Map<string, number>()
    // Equal titles are told apart by their order.
    const uid = (...parts: string[]): string => {
      const name = parts.join('\0')
      seen.set(name, (seen.get(name) ?? 0) + 1)
      return shortHash(`${name}\0${seen.get(name)}`, 20)
    }
    for (const suite of suites) {
      suite.uid = uid(portablePath(root, path).normalize(), suite.key)
      for (const test of suite.tests) {
        test.uid = uid(suite.uid, test.key)
        test.tags = [...new Set([...test.tags, ...suite.tags])]
      }
      for (const node of [suite, ...suite.tests]) {
        node.file ||= path
        node.title = secrets.mask(node.title)
        checkOptions(node)
      }
    }
  }
}

function checkOptions({ title, opts }: Pick<Suite, 'title' | 'opts'>): void {
  if (opts.timeout === null) delete opts.timeout
  if (opts.timeout !== undefined) readLimit(opts.timeout, `The timeout of "${title}"`)
  if (opts.retries !== undefined && Number.isNaN(Number(opts.retries))) {
    throw invalidArgument(`The retries of "${title}" must be a number.`)
  }
}

function realPathOf(path: string): string {
  return orUndefined(() => realpathSync(path)) ?? path
}
