import { maskSecrets } from '../../base/secret.js'
import { maskSecretLiterals } from '../../base/secret-source.js'
import type { Failure } from '../../model/failure.js'
import type { Hook, HookName, Test } from '../../model/test.js'

/** Mocha's default for the time above which a test is shown as slow. */
const SLOW_MS = 75

const HOOK_TITLES: Record<HookName, string> = {
  BeforeSuite: 'before all',
  Before: 'before each',
  After: 'after each',
  AfterSuite: 'after all',
}

/** A suite in the shape that Mocha's reporters read. Some copy it with `...`, so all of its data is its own. */
export class SuiteView {
  readonly root: boolean
  readonly suites: SuiteView[] = []
  readonly tests: RunnableView[] = []
  readonly _beforeAll: RunnableView[] = []
  readonly _beforeEach: RunnableView[] = []
  readonly _afterEach: RunnableView[] = []
  readonly _afterAll: RunnableView[] = []
  readonly _timeout = 0
  readonly ctx = {}
  readonly pending = false

  constructor(
    readonly title: string,
    readonly parent?: SuiteView,
    readonly file?: string,
    readonly tags: string[] = [],
  ) {
    this.root = parent === undefined
    parent?.suites.push(this)
  }

  titlePath(): string[] {
    return this.root ? [] : [this.title]
  }

  /** CodeceptJS ends it with a colon, and reports keep their history under that name. */
  fullTitle(): string {
    return this.root ? '' : `${this.title}:`
  }

  total(): number {
    return this.suites.reduce((sum, suite) => sum + suite.total(), this.tests.length)
  }

  eachTest(visit: (test: RunnableView) => void): this {
    for (const test of this.tests) visit(test)
    for (const suite of this.suites) suite.eachTest(visit)
    return this
  }

  isPending(): boolean {
    return false
  }

  timeout(): number {
    return 0
  }
}

/** One attempt of a test, or one run of a hook, in the shape that Mocha's reporters read and write to. */
export class RunnableView {
  state: 'passed' | 'failed' | 'pending' | undefined
  pending = false
  timedOut = false
  duration: number | undefined
  speed: 'fast' | 'medium' | 'slow' | undefined
  err: Error | undefined
  body = ''
  file: string | undefined
  ctx: { currentTest?: RunnableView | undefined; test?: RunnableView } = {}
  _currentRetry = 0
  _retries = -1

  constructor(
    readonly type: 'test' | 'hook',
    readonly title: string,
    readonly parent: SuiteView,
  ) {
    this.file = parent.file
  }

  titlePath(): string[] {
    return [...this.parent.titlePath(), this.title]
  }

  fullTitle(): string {
    return `${this.parent.fullTitle()} ${this.title}`.trim()
  }

  isPending(): boolean {
    return this.pending
  }

  isPassed(): boolean {
    return this.state === 'passed'
  }

  isFailed(): boolean {
    return this.state === 'failed'
  }

  currentRetry(): number {
    return this._currentRetry
  }

  retries(): number {
    return this._retries
  }

  slow(): number {
    return SLOW_MS
  }

  timeout(): number {
    return 0
  }

  error(): Error | undefined {
    return this.err
  }
}

export function viewOfTest(test: Test, parent: SuiteView): RunnableView {
  const { uid, tags, body, file, opts } = test
  const view = new RunnableView('test', test.title, parent)
  return Object.assign(view, {
    id: uid,
    uid,
    tags,
    body: maskSecrets(maskSecretLiterals(body)),
    file,
    opts,
    _currentRetry: test.retryNum,
    _retries: test.retries(),
  })
}

/** Copies the outcome, and the context, attachments and console output that reporters' helpers put on the live test. */
export function finishView(view: RunnableView, test: Test): void {
  const { duration, steps, artifacts, meta, notes } = test
  const { context, attachments, consoleOutputs, consoleErrors } = test as Test & Record<string, unknown>
  const contexts = [context, meta.mochawesomeContext].flat().filter(Boolean)
  const printed = (stream: string): string[] =>
    test.output.flatMap(entry => (entry.stream === stream ? entry.text.replace(/\n$/, '') : []))
  Object.assign(view, {
    state: test.state === 'skipped' ? 'pending' : test.state,
    pending: test.state === 'skipped',
    timedOut: test.failure?.code === 'TIMEOUT',
    speed:
      test.state !== 'passed' ? undefined : duration > SLOW_MS ? 'slow' : duration > SLOW_MS / 2 ? 'medium' : 'fast',
    ...{ duration, steps, artifacts, meta, notes },
    context: contexts.length > 1 ? contexts : contexts[0],
    attachments: attachments ?? Object.values(artifacts).filter(file => typeof file === 'string'),
    consoleOutputs: consoleOutputs ?? printed('stdout'),
    consoleErrors: consoleErrors ?? printed('stderr'),
  })
}

/** The title as Mocha writes it. Reporters read the kind of hook from it. */
export function hookTitle({ hookName, test, suite }: Hook): string {
  return `"${HOOK_TITLES[hookName]}" hook: ${hookName} for "${(test ?? suite).title}"`
}

export function viewOfHook(hook: Hook, parent: SuiteView, currentTest: RunnableView | undefined): RunnableView {
  const view = new RunnableView('hook', hookTitle(hook), parent)
  return Object.assign(view, {
    originalTitle: `"${HOOK_TITLES[hook.hookName]}" hook: ${hook.hookName}`,
    ctx: { currentTest },
  })
}

/** A reporter gets an error of its own, since it may rewrite the compared values. Secrets in it are masked. */
export function errorOf({ name, message, stack, code, expected, actual, showDiff }: Failure): Error {
  const compared = expected !== undefined && showDiff ? { expected, actual, showDiff } : {}
  return Object.assign(new Error(message), { name, stack, code }, compared)
}
