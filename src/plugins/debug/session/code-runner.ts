import { inspect } from 'node:util'
import { compileFunction } from 'node:vm'
import type { Call, Kernel, OutputEntry, Step } from '../../../kernel/public.js'
import {
  createFailure,
  formatMs,
  invalidArgument,
  MAX_TIMER_MS,
  maskSecrets,
  RunthroughError,
  realClock,
  secret,
  simplifyFailure,
  toError,
  toPlainData,
} from '../../../kernel/public.js'
import { hopeThat, retryTo, tryTo } from '../../../styles/scenario/effects.js'
import { session, within } from '../../../web/blocks.js'
import { locate } from '../../../web/locators/locator.js'
import { variablesUsed } from '../../default/fixtures/asked-for.js'
import { explainUnknownStep } from '../../default/unknown-step.js'
import type { CodeResult } from '../types.js'
import { evaluate, type Variables } from './evaluate.js'

type Outcome = Omit<CodeResult, 'changes'>

const DEFAULT_TIMEOUT_MS = 60_000
const runners = new WeakMap<object, CodeRunner>()

/** Runs the code that a client sends during one attempt of a test, and keeps its variables from pause to pause. */
export class CodeRunner {
  readonly variables: Variables = { tryTo, retryTo, hopeThat, within, session, locate, secret, $res: undefined }
  /** The names that come from the project and from the test. */
  readonly names = new Set<string>()

  constructor(private readonly kernel: Kernel) {
    const { container, store } = kernel
    const test = store.currentTest
    Object.assign(this.variables, { container, helpers: container.helpers() })
    if (test) this.add({ test })
    for (const name of [...container.supportNames(), ...container.providedNames()])
      this.#define(name, () => container.support()[name])
    this.add(test?.inject ?? {})
  }

  /** The runner of the attempt that the calling code belongs to. */
  static current(kernel: Kernel): CodeRunner {
    const { attempt } = kernel.recorder
    if (!runners.has(attempt)) runners.set(attempt, new CodeRunner(kernel))
    return runners.get(attempt) as CodeRunner
  }

  /** Makes the fields of an object variables. */
  add(source: object): void {
    for (const name of Object.keys(source)) this.#define(name, () => Reflect.get(source, name))
  }

  async run(code: string, timeout = DEFAULT_TIMEOUT_MS): Promise<Outcome> {
    const { events, recorder } = this.kernel
    if (typeof code !== 'string') throw invalidArgument('run() takes JavaScript as a string.')
    if (!(timeout >= 0))
      throw invalidArgument(`The timeout must be a number of milliseconds, but is ${inspect(timeout)}.`)
    const result: Outcome = { value: undefined, text: '', failure: undefined, steps: [], logs: [] }
    const onStep = (step: Step): void => void result.steps.push(step.simplify())
    const onConsole = ({ text }: OutputEntry): void => void result.logs.push(text.replace(/\n$/, ''))
    const controller = new AbortController()
    // An error that the code leaves behind, even after it has ended, is not the test's.
    const onStrayError = (error: Error): boolean => {
      controller.abort(error)
      return true
    }
    const expire = (): void =>
      controller.abort(new RunthroughError(`The code was interrupted after ${formatMs(timeout)}.`, { code: 'TIMEOUT' }))
    const timer = timeout > 0 ? realClock.setTimeout(expire, Math.min(timeout, MAX_TIMER_MS)) : undefined
    events.on('step.finish', onStep).on('console', onConsole)
    try {
      const value = await recorder.scope(code, () => this.#evaluate(code), { onStrayError }, controller.signal)
      // Node reports a rejection that nothing awaited one turn later.
      await realClock.nextTurn()
      controller.signal.throwIfAborted()
      if (value === undefined) return result
      this.variables.$res = value
      // Strings are not truncated, as half a secret would not be masked.
      result.text = maskSecrets(inspect(value, { depth: 3, maxStringLength: null }))
      result.value = toPlainData({ value }).value
    } catch (thrown) {
      result.failure = simplifyFailure(explainUnknownStep(this.kernel, createFailure(toError(thrown))))
    } finally {
      realClock.clearTimeout(timer)
      events.off('step.finish', onStep).off('console', onConsole)
    }
    return result
  }

  #define(name: string, get: () => unknown): void {
    const set = (value: unknown) => Object.defineProperty(this.variables, name, { value, writable: true })
    Object.defineProperty(this.variables, name, { get, set, enumerable: true, configurable: true })
    this.names.add(name)
  }

  /** Sets up the fixtures that the code names, as for a function that has them as parameters. */
  async #evaluate(code: string): Promise<unknown> {
    const { container, hooks } = this.kernel
    const wanted = variablesUsed(`() => { ${code} }`, container.providedNames())
    if (wanted.length > 0) {
      const fn = compileFunction(`return ({ ${wanted.join(', ')} }) => {}`)() as Call['fn']
      await hooks.beforeCall.promise({ fn, file: undefined, values: {} })
    }
    return evaluate(code, this.variables)
  }
}
