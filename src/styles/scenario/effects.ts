import { RefusedArgument } from '../../assertions/arguments.js'
import {
  AssertionFailure,
  codeOf,
  currentKernel,
  invalidArgument,
  maskSecrets,
  refuseGenerator,
  type ScopeSettings,
  type Step,
  stepContext,
  toError,
  withRetries,
} from '../../kernel/public.js'

/** Queues `block`, and resolves to whether it passed. A failure is passed to `onFailure`, and not rethrown. */
function runOptional(
  name: string,
  block: () => unknown,
  settings: ScopeSettings,
  onFailure: (error: Error) => void,
): Promise<boolean> {
  const { recorder } = currentKernel()
  checkBlock(name, block)
  return recorder.scope(name, async () => {
    try {
      await recorder.scope(name, () => block(), { ...settings, session: name, optional: true })
      return true
    } catch (error) {
      if (codeOf(error) === 'SKIP' || error instanceof RefusedArgument || stepContext().signal.aborted) throw error
      onFailure(toError(error))
      return false
    }
  })
}

function checkBlock(name: string, block: unknown): void {
  if (typeof block === 'function') return refuseGenerator(block, `The block of ${name}()`)
  throw invalidArgument(`${name}() takes a function.`, `Write ${name}(() => I.click(...)).`)
}

/** Runs steps that may fail, and resolves to whether they passed. They check once, with no automatic waiting. */
export function tryTo(block: () => unknown): Promise<boolean> {
  return runOptional('tryTo', block, { autoWait: false }, error =>
    currentKernel().output.debug(`Unsuccessful try > ${error.message}`),
  )
}

/** Runs a block until it passes, up to `maxTries` times, `pollInterval` ms apart. It receives the try number, from 1. */
export function retryTo<T>(
  block: (tryNumber: number) => T | PromiseLike<T>,
  maxTries = 1,
  pollInterval = 200,
): Promise<T> {
  const { recorder, output } = currentKernel()
  checkBlock('retryTo', block)
  const when = (error: Error): boolean => {
    output.debug(`Unsuccessful try > ${error.message}`)
    return codeOf(error) !== 'SKIP'
  }
  const retries = Math.max(0, maxTries - 1)
  const options = { retries, minTimeout: pollInterval, maxTimeout: pollInterval, factor: 1, when }
  return recorder.scope('retryTo', () => {
    const earlier = currentSoftChecks().failures.filter(({ reportedIn }) => reportedIn === undefined)
    const once = (number: number): Promise<T> => {
      // A retry must not erase the soft failures from before the block, which its last try may have reported.
      for (const failure of earlier) failure.reportedIn = undefined
      const settings = { session: 'retryTo', ...(number < maxTries && { optional: true }) }
      return recorder.scope(`try ${number}`, () => block(number), settings)
    }
    return withRetries(once, options, stepContext().signal)
  })
}

interface SoftFailure {
  text: string
  /** The step whose helper called `hopeThat`, if any. */
  step: Step | null
  /** Set once `noErrors` has thrown it: to the step whose helper called that, or to `null`. */
  reportedIn?: Step | null | undefined
}

interface SoftChecks {
  pending: number
  failures: SoftFailure[]
}

const softChecksByAttempt = new WeakMap<object, SoftChecks>()

function currentSoftChecks(): SoftChecks {
  const { attempt } = currentKernel().recorder
  if (!softChecksByAttempt.has(attempt)) softChecksByAttempt.set(attempt, { pending: 0, failures: [] })
  return softChecksByAttempt.get(attempt) as SoftChecks
}

/** A soft check: a failure is noted on the test, which goes on. Resolves to whether the steps passed. */
export function hopeThat(block: () => unknown): Promise<boolean> {
  const { output, store, recorder } = currentKernel()
  const softChecks = currentSoftChecks()
  checkBlock('hopeThat', block)
  softChecks.pending++
  return recorder.scope('hopeThat', () =>
    runOptional('hopeThat', block, {}, error => {
      const text = maskSecrets(error.message)
      currentSoftChecks().failures.push({ text, step: store.currentStep })
      store.currentTest?.addNote('conditionalError', text)
      output.debug(`Unsuccessful assertion > ${text}`)
    }).finally(() => softChecks.pending--),
  )
}

/** Fails the test if any `hopeThat` before it has failed, and lists them all. */
hopeThat.noErrors = (): Promise<void> => {
  const { recorder, store } = currentKernel()
  // A step that is retried must find again the failures from before it, which its first try reported.
  const unreported = (): SoftFailure[] =>
    currentSoftChecks().failures.filter(
      ({ step, reportedIn }) =>
        reportedIn === undefined || (reportedIn && reportedIn === store.currentStep && reportedIn !== step),
    )
  const check = (): void => {
    const failures = unreported()
    if (failures.length === 0) return
    for (const failure of failures) failure.reportedIn = store.currentStep
    throw new AssertionFailure(
      `expected soft assertions '[${failures.map(({ text }) => text).join(', ')}]' to be empty`,
    )
  }
  if (currentSoftChecks().pending === 0) check()
  // Soft checks that were not awaited, or whose block was not, are still in the queue, and this one waits behind them.
  return recorder.scope('hopeThat.noErrors', check)
}
