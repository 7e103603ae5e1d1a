import { realpathSync } from 'node:fs'
import {
  findFiles,
  type Kernel,
  loadError,
  orUndefined,
  refuseGenerator,
  type Test,
  toArray,
  toError,
} from '../../kernel/public.js'
import { withPrepared } from '../prepared-call.js'
import { libraryOf, stepFileGlobals } from './declare.js'
import type { StepFileHook } from './library.js'

/** The files that `gherkin.steps` names, in its order. */
export function stepFilesOf(kernel: Kernel): string[] {
  const files = toArray(kernel.config.gherkin?.steps).flatMap(entry => {
    const isPattern = /[*?{[]/.test(entry)
    const matched = findFiles(entry, kernel.root, isPattern ? { setting: 'gherkin.steps' } : {})
    return (matched.length > 0 || isPattern ? matched : [entry]).map(path =>
      kernel.findConfigured(path, 'gherkin.steps'),
    )
  })
  return [...new Set(files)].filter(file => !/\.d\.[cm]?ts$/.test(file))
}

const stepFiles = new WeakMap<Kernel, StepFiles>()

/** Loads the step files that have changed since they were last loaded. */
export async function loadStepFiles(kernel: Kernel): Promise<void> {
  if (kernel.config.gherkin) await stepFiles.get(kernel)?.load()
}

/** Loads a kernel's step files, and again those that `refresh()` has found changed. */
export class StepFiles {
  readonly #loaded = new Set<string>()
  #parts = new Set<string>()

  constructor(private readonly kernel: Kernel) {
    stepFiles.set(kernel, this)
  }

  /** Whether a file has been evaluated as a step file, or as an import of one. */
  has(path: string): boolean {
    return this.#parts.size > 0 && this.#parts.has(orUndefined(() => realpathSync(path)) ?? path)
  }

  async load(): Promise<void> {
    const { kernel } = this
    const { modules } = kernel
    const library = libraryOf(kernel)
    library.avoidDuplicates = Boolean(kernel.config.gherkin?.avoidDuplicateSteps)
    const changed = [...this.#loaded].filter(file => modules.hasChanged(file))
    for (const file of changed) {
      for (const part of modules.filesOf(file)) if (modules.hasChanged(part)) library.forget(part)
      this.#loaded.delete(file)
    }

    const previous = Object.fromEntries(Object.keys(stepFileGlobals).map(name => [name, Reflect.get(globalThis, name)]))
    kernel.registerGlobals(stepFileGlobals)
    try {
      for (const file of stepFilesOf(kernel).filter(file => !this.#loaded.has(file))) {
        await modules.loadAsync(file).catch(cause => {
          library.forget(file)
          throw loadError(`Step file ${file}`, 'STEP_FILE_LOAD', cause)
        })
        this.#loaded.add(file)
      }
    } finally {
      kernel.registerGlobals(previous)
      this.#parts = new Set([...this.#loaded].flatMap(file => modules.filesOf(file)))
    }
  }
}

/** Queues the step files' hooks of one name. `Before` hooks stop at a failure; the others all run. */
export function queueHooks(kernel: Kernel, name: StepFileHook['name'], test: Test, error?: Error): void {
  const { recorder, store } = kernel
  const hooks = libraryOf(kernel).hooks.filter(hook => hook.name === name)
  // Events also fire for tests that were skipped, or that ran in a worker.
  if (hooks.length === 0 || store.currentTest !== test) return
  recorder.add(`The ${name} hooks of the step files`, async () => {
    let first: Error | undefined
    for (const { fn, file } of hooks) {
      try {
        refuseGenerator(fn, `The ${name} hook of a step file`)
        await recorder.scope(`${name} hook`, () => withPrepared(kernel, { fn, file }, () => fn(test, error)))
      } catch (thrown) {
        first ??= toError(thrown)
        if (name === 'Before') break
      }
    }
    if (first) throw first
  })
}
