import type { Test, TestOptions } from '../../model/test.js'
import { callMochaFunction, MochaContext, type MochaFunction } from './runnable.js'

export type HookKind = 'before' | 'after' | 'beforeEach' | 'afterEach'

/** One `describe`, or the hooks outside any. It is also `this` in the function of a `describe`. */
export class Group {
  readonly hooks: Record<HookKind, MochaFunction[]> = { before: [], after: [], beforeEach: [], afterEach: [] }
  readonly tests: Test[] = []
  readonly groups: Group[] = []
  readonly opts: TestOptions = {}
  readonly ctx: MochaContext
  only = false
  skipped = false

  constructor(
    readonly title: string,
    readonly parent?: Group,
    outer = parent?.ctx,
  ) {
    this.ctx = outer ? Object.create(outer) : new MochaContext()
    parent?.groups.push(this)
  }

  /** The outermost group first. */
  get path(): Group[] {
    return [...(this.parent?.path ?? []), this]
  }

  timeout(ms: number | string): this {
    this.opts.timeout = typeof ms === 'number' ? `${ms}ms` : (ms as `${number}s`)
    return this
  }

  retries(count: number): this {
    this.opts.retries = count
    return this
  }

  slow(_ms: number): this {
    return this
  }
}

/** Calls one hook as a scope of the recorder, so that its steps are done before the next hook starts. */
type InScope = (fn: () => Promise<void>) => Promise<unknown>

/** The groups whose `before` hooks have run and whose `after` hooks are due, each with the outcome of `before`. */
export class OpenGroups {
  readonly #open = new Map<Group, Promise<void>>()

  constructor(private readonly inScope: InScope) {}

  async run(group: Group, kind: HookKind, test?: Test): Promise<void> {
    for (const fn of group.hooks[kind]) await this.inScope(() => callMochaFunction(fn, group.ctx, test))
  }

  /** A `before` that has failed fails again for each test that needs it. */
  async open(groups: readonly Group[]): Promise<void> {
    for (const group of groups) {
      if (!this.#open.has(group)) this.#open.set(group, this.run(group, 'before'))
      await this.#open.get(group)
    }
  }

  /** Closes all groups but `keep`, innermost first. */
  async close(onError: (error: unknown, group: Group) => void, keep: readonly Group[] = []): Promise<void> {
    for (const group of [...this.#open.keys()].reverse().filter(each => !keep.includes(each))) {
      this.#open.delete(group)
      await this.run(group, 'after').catch(error => onError(error, group))
    }
  }
}
