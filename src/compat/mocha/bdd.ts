import { basename } from 'node:path'
import { invalidArgument, RunthroughError } from '../../base/errors.js'
import type { PlainObject } from '../../base/objects.js'
import { captureStack, userFrames } from '../../base/stack.js'
import type { Kernel } from '../../kernel/kernel.js'
import { stages } from '../../kernel/stages.js'
import { type HookDefinition, Suite, Test } from '../../model/test.js'
import type { TestFile } from '../../runner/collector.js'
import { Group, type HookKind, OpenGroups } from './group.js'
import { callMochaFunction, MochaContext, type MochaFunction } from './runnable.js'

type Mode = 'run' | 'only' | 'skip'

/**
 * Mocha's `describe`, `it` and hooks, which CodeceptJS leaves among the globals. An outermost `describe` is a suite.
 * Inner ones are a part of their tests' titles. Hooks outside any `describe` apply to every test of the run.
 */
export class MochaStyle {
  readonly #context = new MochaContext()
  /** The hooks outside any `describe`, by the path of their file. */
  readonly #roots = new Map<string, { file: TestFile; group: Group }>()
  readonly #fileSuites = new WeakMap<TestFile, Suite>()
  readonly #groupOf = new WeakMap<object, Group>()
  #current: Group | undefined
  #openRoots: OpenGroups | undefined

  constructor(private readonly kernel: Kernel) {
    const { hooks } = kernel
    hooks.collectFile.tap('mocha', file => {
      if (this.#roots.get(file.path)?.file !== file) this.#roots.delete(file.path)
    })
    hooks.selectTests.tap({ name: 'mocha', stage: stages.selectTests.expand }, tests => {
      if (this.#roots.size > 0) this.#addRootHooks(tests)
      return tests
    })
    hooks.finishRun.tapPromise('mocha', async () => {
      await this.#openRoots?.close(error => kernel.reportError(error, 'An "after" hook outside any describe'))
      this.#openRoots = undefined
    })
  }

  get globals(): PlainObject {
    const withModes = <T extends object>(make: (mode: Mode) => T) =>
      Object.assign(make('run'), { only: make('only'), skip: make('skip') })
    const describe = withModes(mode => (title: string, fn?: () => void) => this.#describe(mode, title, fn))
    const it = withModes(mode => (title: string, fn?: MochaFunction) => this.#it(mode, title, fn))
    const hook =
      (kind: HookKind, ofFeature = false) =>
      (...args: unknown[]) =>
        this.#hook(kind, args.at(-1), ofFeature)
    return {
      ...{ describe, context: describe, xdescribe: describe.skip, xcontext: describe.skip },
      ...{ it, specify: it, xit: it.skip, xspecify: it.skip },
      ...{ before: hook('before'), after: hook('after'), beforeEach: hook('beforeEach'), afterEach: hook('afterEach') },
      ...{ BeforeAll: hook('before', true), AfterAll: hook('after', true) },
    }
  }

  #file(what: string): TestFile {
    const file = this.kernel.runner.currentFile()
    if (file) return file
    throw new RunthroughError(`${what}() was called while no test file was loading.`, {
      code: 'OUTSIDE_TEST_FILE',
      hint: 'Declare tests and hooks as the file loads, and not in a test or after an await inside describe().',
    })
  }

  #line(file: TestFile): number | undefined {
    return userFrames(captureStack(this.#line, 12).stack).find(frame => frame.file === file.realPath)?.line
  }

  #describe(mode: Mode, title: string, fn: (() => unknown) | undefined): Group {
    const file = this.#file('describe')
    const outer = this.#current
    const group = new Group(String(title), outer, outer?.ctx ?? this.#context)
    Object.assign(group, { only: mode === 'only', skipped: mode === 'skip' })
    const line = this.#line(file)
    this.#current = group
    try {
      if (fn?.call(group) instanceof Promise) {
        throw invalidArgument(
          `The function of describe("${title}") must not be async.`,
          'Wait in a before() hook, or with top-level await.',
        )
      }
    } finally {
      this.#current = outer
    }
    if (!outer) this.#buildSuite(file.addSuite(Object.assign(new Suite(group.title), { line })), group)
    return group
  }

  #it(mode: Mode, title: string, fn: MochaFunction | undefined): object {
    const file = this.#file('it')
    const group = this.#current ?? new Group('', undefined, this.#context)
    const inner = group.path.slice(1).map(each => each.title)
    const runs = fn && mode !== 'skip' && !group.path.some(each => each.skipped)
    const test = new Test(
      [...inner, title].join(' '),
      runs ? live => callMochaFunction(fn, group.ctx, live) : undefined,
    )
    const only = mode === 'only' || group.path.some(each => each.only)
    Object.assign(test, { body: fn?.toString() ?? '', line: this.#line(file), only })
    if (test.fn) this.#groupOf.set(test.fn, group)
    if (this.#current) group.tests.push(test)
    else {
      const suite = this.#fileSuites.get(file) ?? file.addSuite(new Suite(basename(file.path)))
      this.#fileSuites.set(file, suite)
      suite.addTest(test)
    }
    // The chained calls are those of a group, on the test's options.
    return Object.assign(new Group(title), { opts: test.opts })
  }

  #hook(kind: HookKind, fn: unknown, ofFeature: boolean): void {
    if (typeof fn !== 'function') throw invalidArgument(`${kind}() takes a function.`)
    const file = this.#file(kind)
    const feature = ofFeature && !this.#current ? file.suites.at(-1) : undefined
    if (feature) {
      const name = kind === 'before' ? 'BeforeSuite' : 'AfterSuite'
      feature.hooks.push({ name, fn: () => callMochaFunction(fn as MochaFunction, this.#context, undefined) })
    } else (this.#current ?? this.#rootOf(file)).hooks[kind].push(fn as MochaFunction)
  }

  #rootOf(file: TestFile): Group {
    const known = this.#roots.get(file.path)
    const group = known?.file === file ? known.group : Object.assign(new Group(''), { ctx: this.#context })
    this.#roots.set(file.path, { file, group })
    return group
  }

  #newOpenGroups(): OpenGroups {
    return new OpenGroups(fn => this.kernel.recorder.scope('a Mocha hook', fn))
  }

  /** As in Mocha, a group's own tests come before those of the groups inside it. */
  #buildSuite(suite: Suite, top: Group): void {
    const all = (group: Group): Group[] => [group, ...group.groups.flatMap(all)]
    for (const group of all(top)) {
      const inherited = Object.assign({}, ...group.path.slice(1).map(each => each.opts))
      for (const test of group.tests) suite.addTest(test).opts = { ...inherited, ...test.opts }
    }
    suite.opts = top.opts

    const open = this.#newOpenGroups()
    const pathOf = (test: Test | undefined): Group[] => (test?.fn && this.#groupOf.get(test.fn)?.path) || [top]
    const report = (error: unknown, group: Group): void =>
      this.kernel.reportError(error, `An "after" hook of "${group.title}"`)
    if (all(top).every(group => Object.values(group.hooks).flat().length === 0)) return
    suite.hooks.push(
      { name: 'BeforeSuite', fn: () => open.open([top]) },
      {
        name: 'Before',
        fn: async ({ test }) => {
          await open.close(report, pathOf(test))
          await open.open(pathOf(test))
          for (const group of pathOf(test)) await open.run(group, 'beforeEach', test)
        },
      },
      {
        name: 'After',
        fn: async ({ test }) => {
          for (const group of pathOf(test).reverse()) await open.run(group, 'afterEach', test)
        },
      },
      { name: 'AfterSuite', fn: () => open.close(report) },
    )
  }

  #addRootHooks(tests: Test[]): void {
    const roots = [...this.#roots.values()].map(({ group }) => group)
    // A worker selects more tests while its run goes on.
    const open = this.#openRoots ?? this.#newOpenGroups()
    const each = (name: 'Before' | 'After', kind: HookKind): HookDefinition[] =>
      roots.flatMap(root => (root.hooks[kind].length > 0 ? { name, fn: ({ test }) => open.run(root, kind, test) } : []))
    const first: HookDefinition[] = [
      { name: 'BeforeSuite', fn: () => open.open(roots) },
      ...each('Before', 'beforeEach'),
    ]
    for (const suite of new Set(tests.map(test => test.parent)))
      suite.hooks = [...first, ...suite.hooks, ...each('After', 'afterEach')]
    this.#openRoots = open
  }
}
