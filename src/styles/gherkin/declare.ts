import type { Kernel } from '../../kernel/public.js'
import { captureStack, currentKernel, invalidArgument, parseFrame, portablePath } from '../../kernel/public.js'
import { type Origin, type ParameterTypeOptions, type StepFileHook, type StepFunction, StepLibrary } from './library.js'

const libraries = new WeakMap<Kernel, StepLibrary>()

export function libraryOf(kernel: Kernel): StepLibrary {
  const library = libraries.get(kernel) ?? new StepLibrary()
  libraries.set(kernel, library)
  return library
}

/** A step file is evaluated once, however many kernels use it, so what it declares is repeated for each. */
function declare(declarer: (...args: never[]) => unknown, add: (library: StepLibrary, origin: Origin) => void): void {
  const frames = (captureStack(declarer, 3).stack ?? '').split('\n')
  const { file = '', line = 0, column = 0 } = frames.map(parseFrame).find(Boolean) ?? {}
  const effect = (): void => {
    const kernel = currentKernel()
    add(libraryOf(kernel), { file, line: `${portablePath(kernel.root, file)}:${line}:${column}` })
  }
  effect()
  currentKernel().modules.repeatOnReuse(effect)
}

/** Defines a Gherkin step by a Cucumber expression or a regular expression. The keyword plays no part in matching. */
export function Given(pattern: string | RegExp, fn: StepFunction): void {
  declare(Given, (library, origin) => library.define(pattern, fn, origin))
}

/** Defines a Gherkin step, as `Given` does. */
export const When = Given
/** Defines a Gherkin step, as `Given` does. */
export const Then = Given
/** Defines a Gherkin step, as `Given` does. */
export const And = Given

/** Adds a `{name}` that Cucumber expressions can use. */
export function DefineParameterType(options: ParameterTypeOptions): void {
  declare(DefineParameterType, library => library.defineParameterType(options))
}

function hookDeclarer(name: StepFileHook['name']): (fn: StepFileHook['fn']) => void {
  return function declarer(fn) {
    if (typeof fn !== 'function') throw invalidArgument(`${name}() takes a function.`)
    declare(declarer, (library, { file }) => library.hooks.push({ name, fn, file }))
  }
}

/** What these names mean while step files load. */
export const stepFileGlobals = {
  Before: hookDeclarer('Before'),
  After: hookDeclarer('After'),
  Fail: hookDeclarer('Fail'),
}
