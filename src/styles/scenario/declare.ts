import { basename } from 'node:path'
import {
  captureStack,
  currentKernel,
  type HookDefinition,
  type HookName,
  invalidArgument,
  maskSecretLiterals,
  type PlainObject,
  RunthroughError,
  type SkipInfo,
  Suite,
  Test,
  type TestFile,
  type TestOptions,
  userFrames,
  warn,
} from '../../kernel/public.js'
import { withPrepared } from '../prepared-call.js'
import { callInjected } from './arguments.js'
import { type Declared, FeatureChain, HookChain, ScenarioChain } from './chains.js'
import { expectFailure } from './expected-failure.js'
import type { HookFunction, ScenarioFunction } from './types.js'

export type Mode = 'run' | 'only' | 'skip' | 'todo'

/** The signature of `Scenario`. */
export interface DeclareScenario<Extra = unknown> {
  (title: string, fn?: ScenarioFunction<Extra>): ScenarioChain
  (title: string, options: TestOptions, fn?: ScenarioFunction<Extra>): ScenarioChain
}

/** The signature of `Feature`. */
export type DeclareFeature = (title: string, options?: TestOptions) => FeatureChain

interface FileState {
  suite?: Suite
  /** Hooks declared above the first Feature belong to every Feature of the file. */
  fileHooks: HookDefinition[]
}

const states = new WeakMap<TestFile, FileState>()

function currentFile(what: string): [TestFile, FileState] {
  const file = currentKernel().runner.currentFile()
  if (!file) {
    throw new RunthroughError(`${what}() was called while no test file was loading.`, {
      code: 'OUTSIDE_TEST_FILE',
      hint: 'Declare tests at the top level of a test file. For values that must be fetched first, use top-level await.',
    })
  }
  if (!states.has(file)) states.set(file, { fileHooks: [] })
  return [file, states.get(file) as FileState]
}

/** The line of the test file from which `declarer` was called, directly or through the project's own functions. */
function lineIn(file: TestFile, declarer: (...args: never[]) => unknown): number | undefined {
  const find = (frames: number): number | undefined =>
    userFrames(captureStack(declarer, frames).stack).find(frame => frame.file === file.realPath)?.line
  return find(1) ?? find(12)
}

function checkTitle(what: string, title: unknown): void {
  if (typeof title === 'string') return
  throw invalidArgument(`${what}() takes a title first, but got ${typeof title}.`)
}

function addSuite(file: TestFile, state: FileState, suite: Suite): Suite {
  suite.hooks.push(...state.fileHooks)
  state.suite = file.addSuite(suite)
  return suite
}

function featureDeclarer(mode: Mode): DeclareFeature {
  return function declare(title, options) {
    checkTitle('Feature', title)
    if (typeof options === 'function')
      throw invalidArgument(`Feature("${title}") takes no function.`, 'Declare its scenarios after it, not inside it.')
    const [file, state] = currentFile('Feature')
    const suite = addSuite(file, state, new Suite(title, options))
    suite.line = lineIn(file, declare)
    suite.only = mode === 'only'
    if (mode === 'skip') suite.skipInfo = { message: 'Skipped due to "skip" on Feature.' }
    return new FeatureChain(suite)
  }
}

/** One test of a scenario. A plain scenario has one; a data-driven one has one for each row. */
export interface Variant {
  titleSuffix: string
  keySuffix: string
  inject: PlainObject
  options?: TestOptions
  row?: Test['row']
  skip: boolean
}

export function scenarioDeclarer<Extra>(mode: Mode, variants: () => Variant[]): DeclareScenario<Extra> {
  return function declare(
    title: string,
    second?: TestOptions | ScenarioFunction<Extra>,
    third?: ScenarioFunction<Extra>,
  ) {
    checkTitle('Scenario', title)
    if (typeof second === 'function' && typeof third === 'function')
      throw invalidArgument(`Scenario("${title}") takes one function, but got two.`)
    const [options, fn] = typeof second === 'function' ? [{}, second] : [second ?? {}, third]
    const [file, state] = currentFile('Scenario')
    const suite = state.suite ?? addSuite(file, state, new Suite(basename(file.path)))
    const line = lineIn(file, declare)
    const body = fn?.toString() ?? ''
    const skipInfo: SkipInfo | undefined =
      mode === 'todo' ? { message: 'Test not implemented!', description: maskSecretLiterals(body) } : undefined
    const declared = variants().map(({ titleSuffix, keySuffix, inject, skip, row, options: more }) => {
      const test = new Test(title + titleSuffix, undefined, { ...options, ...more, ...(skipInfo && { skipInfo }) })
      const one: Declared = { test }
      if (fn && !skip && mode !== 'skip' && mode !== 'todo') test.fn = running => runScenario(one, fn, running)
      suite.addTest(Object.assign(test, { inject, row, key: title + keySuffix, body, line, only: mode === 'only' }))
      return one
    })
    if (declared.length === 0 && mode !== 'skip')
      warn(`Data() has no rows for "${title}" in ${basename(file.path)}, so the scenario does not run.`)
    return new ScenarioChain(declared)
  }
}

function runScenario({ throws }: Declared, fn: ScenarioFunction<never>, test: Test): unknown {
  const kernel = currentKernel()
  const values = { test, suite: test.parent, ...test.inject }
  const body = (): unknown => callInjected(kernel, fn, test, values)
  // A failure in the preparation is never the expected one.
  return withPrepared(
    kernel,
    { fn, file: test.file, values },
    throws ? () => expectFailure(kernel, body, throws.error) : body,
  )
}

function hookDeclarer(name: HookName): (fn: HookFunction) => HookChain {
  return fn => {
    if (typeof fn !== 'function') throw invalidArgument(`${name}() takes a function.`)
    const [, state] = currentFile(name)
    const definition: HookDefinition = {
      name,
      fn: ({ test, suite }) => {
        const skip = (message?: string): never => Test.prototype.skip(message)
        const kernel = currentKernel()
        const values = { test, suite }
        const call = (): unknown => callInjected(kernel, fn, { currentTest: test, skip }, values)
        return withPrepared(kernel, { fn, file: suite.file, values }, call)
      },
    }
    // Clean-up runs in the reverse of the order in which it is declared.
    const hooks = state.suite?.hooks ?? state.fileHooks
    if (name.startsWith('After')) hooks.unshift(definition)
    else hooks.push(definition)
    return new HookChain(definition)
  }
}

const single = (): Variant[] => [{ titleSuffix: '', keySuffix: '', inject: {}, skip: false }]

export const xFeature = featureDeclarer('skip')
/** Starts a suite. The scenarios and test hooks after it belong to it. */
export const Feature = Object.assign(featureDeclarer('run'), { only: featureDeclarer('only'), skip: xFeature })
export const xScenario = scenarioDeclarer('skip', single)
/** Declares a test. */
export const Scenario = Object.assign(scenarioDeclarer('run', single), {
  /** Declares a test, and runs no other. */
  only: scenarioDeclarer('only', single),
  /** Declares a test that is skipped. */
  skip: xScenario,
  /** Declares a test that is still to be written. */
  todo: scenarioDeclarer('todo', single),
})
/** Declares a test hook that runs before each scenario of the feature. */
export const Before = hookDeclarer('Before')
/** Declares a test hook that runs after each scenario of the feature, whatever happened. */
export const After = hookDeclarer('After')
/** Declares a test hook that runs before the feature's first scenario. */
export const BeforeSuite = hookDeclarer('BeforeSuite')
/** Declares a test hook that runs after the feature's last scenario. */
export const AfterSuite = hookDeclarer('AfterSuite')
export const Background = Before
