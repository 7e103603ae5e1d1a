import {
  AssertionFailure,
  codeOf,
  currentKernel,
  maskSecrets,
  RunthroughError,
  type ScopeSettings,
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
      if (codeOf(error) === 'SKIP' || stepContext().signal.aborted) throw error
      onFailure(toError(error))
      return false
    }
  })
}

function checkBlock(name: string, block: unknown): void {
  if (typeof block === 'function') return
  throw new RunthroughError(`${name}() takes a function.`, {
    code: 'INVALID_ARGUMENT',
    hint: `Write ${name}(() => I.click(...)).`,
  })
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
  const once = (number: number): Promise<T> =>
    recorder.scope(`try ${number}`, () => block(number), {
      session: 'retryTo',
      ...(number < maxTries && { optional: true }),
    })
  return recorder.scope('retryTo', () => withRetries(once, options, stepContext().signal))
}

interface SoftChecks {
  pending: number
  failures: string[]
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
      softChecks.failures.push(text)
      store.currentTest?.addNote('conditionalError', text)
      output.debug(`Unsuccessful assertion > ${text}`)
    }).finally(() => softChecks.pending--),
  )
}

/** Fails the test if any `hopeThat` before it has failed, and lists them all. */
hopeThat.noErrors = (): Promise<void> => {
  const softChecks = currentSoftChecks()
  const check = (): void => {
    const failures = softChecks.failures.splice(0)
    if (failures.length > 0)
      throw new AssertionFailure(`expected soft assertions '[${failures.join(', ')}]' to be empty`)
  }
  // Soft checks that were not awaited are still in the queue, and this one must wait behind them.
  if (softChecks.pending > 0) return currentKernel().recorder.scope('hopeThat.noErrors', check)
  check()
  return Promise.resolve()
}
