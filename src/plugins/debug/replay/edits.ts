import { realpathSync } from 'node:fs'
import type { HookDefinition, Kernel, Test } from '../../../kernel/public.js'
import { orUndefined, outsideTest, RunthroughError, readTextLossy } from '../../../kernel/public.js'
import { loadStepFiles, stepFilesOf } from '../../../styles/gherkin/step-files.js'

/** A test file, as it was last loaded. */
interface Loaded {
  tests: Test[]
  /** For a file that is not a module, such as a feature. */
  text: string | undefined
}

/** Finds and loads the edits that are made to a run's tests and page objects while it goes on. */
export class Edits {
  readonly #files = new Map<string, Loaded>()
  /** The newest version of each test that was reloaded while it ran. It may have another title now. */
  readonly #reloaded = new WeakMap<Test, Test>()
  /** The files that were reloaded, so that their tests which are still to run get the edit too. */
  readonly #edited = new Set<string>()
  /** The modules, other than test files, that any test may use. */
  readonly #shared: string[]

  constructor(
    private readonly kernel: Kernel,
    tests: Test[],
  ) {
    for (const file of new Set(tests.map(test => test.file))) this.#remember(file, kernel.runner.testsOf(file))
    const includes = Object.values(kernel.config.include).flatMap(source =>
      typeof source === 'string' ? (orUndefined(() => kernel.findConfigured(source, 'A page object')) ?? []) : [],
    )
    this.#shared = [...includes, ...stepFilesOf(kernel)].filter(file => this.#isModule(file))
  }

  /** The version of a test whose code is to run, unless that is still the test's own. */
  editedVersion(test: Test): Test | undefined {
    if (!this.#edited.has(test.file)) return undefined
    return this.#reloaded.get(test) ?? this.#files.get(test.file)?.tests.find(each => each.uid === test.uid && each.fn)
  }

  /** Returns a function that gives the newest version of a `Before` hook of a test's suite. */
  followHook(hook: HookDefinition, { file, parent }: Test): (test: Test) => HookDefinition['fn'] | undefined {
    const hooksOf = (test?: Test) => test?.parent.hooks.filter(({ name }) => name === 'Before') ?? []
    const index = hooksOf(this.#files.get(file)?.tests.find(test => test.parent.uid === parent.uid)).indexOf(hook)
    return test => {
      const edited = index >= 0 && this.editedVersion(test)
      return edited ? hooksOf(edited)[index]?.fn : hook.fn
    }
  }

  /** Whether the test's file, one of its imports, a page object or a step definition differs from what is loaded. */
  exist({ file }: Test): boolean {
    const { modules } = this.kernel
    const { text } = this.#files.get(file) as Loaded
    modules.refresh()
    if (this.#shared.some(each => modules.hasChanged(each))) return true
    return text === undefined
      ? this.#isFile(file) && modules.hasChanged(realpathSync(file))
      : text !== readTextLossy(file)
  }

  /** Loads all that has changed, and resolves to the new version of the test. */
  async load(test: Test): Promise<Test> {
    const { kernel } = this
    const { file } = test
    const before = (this.#files.get(file) as Loaded).tests
    const now = await outsideTest(async () => {
      kernel.modules.refresh()
      await kernel.container.loadIncludes()
      await loadStepFiles(kernel)
      return this.#isFile(file) ? kernel.runner.reload(file) : kernel.runner.testsOf(file)
    }).catch(error => {
      // Whatever part of the edit was loaded, it still counts as one.
      this.#files.set(file, { tests: before, text: '' })
      throw error
    })
    const { uid, title } = this.editedVersion(test) ?? test
    // A renamed test is found if it is the only new one.
    const added = now.filter(each => !before.some(old => old.uid === each.uid))
    const found = now.find(each => each.uid === uid) ?? (added.length === 1 ? added[0] : undefined)
    if (!found?.fn) {
      this.#files.set(file, { tests: before, text: '' })
      throw new RunthroughError(`The file no longer has a test "${title}" to run.`, {
        code: 'RELOAD_FAILED',
        hint: 'Give it that title again, and reload.',
      })
    }
    this.#remember(file, now)
    this.#edited.add(file)
    this.#reloaded.set(test, found)
    return found
  }

  #remember(file: string, tests: Test[]): void {
    const isModule = this.#isFile(file) && this.#isModule(realpathSync(file))
    this.#files.set(file, { tests, text: isModule ? undefined : readTextLossy(file) })
  }

  /** Tests that were added with `define()` have no file. */
  #isFile(file: string): boolean {
    return orUndefined(() => realpathSync(file)) !== undefined
  }

  #isModule(file: string): boolean {
    return this.kernel.modules.filesOf(file).length > 0
  }
}
