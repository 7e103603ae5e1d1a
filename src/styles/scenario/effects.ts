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

/** Queues `block`, and resolves to whether it passed. Its failure goes to `onFailure` and no further. */
function attempt(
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

/** Runs steps that may fail, and resolves to whether they passed. They look once, and do not wait by themselves. */
export function tryTo(block: () => unknown): Promise<boolean> {
  return attempt('tryTo', block, { autoWait: false }, error =>
    currentKernel().output.debug(`Unsuccessful try > ${error.message}`),
  )
}

/** Runs a block until it passes, at most `maxTries` times and `pollInterval` ms apart. It is given the try's number, from 1. */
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
  const options = {
    retries: Math.max(0, maxTries - 1),
    minTimeout: pollInterval,
    maxTimeout: pollInterval,
    factor: 1,
    when,
  }
  const once = (number: number): Promise<T> =>
    recorder.scope(`try ${number}`, () => block(number), {
      session: 'retryTo',
      ...(number < maxTries && { optional: true }),
    })
  return recorder.scope('retryTo', () => withRetries(once, options, stepContext().signal))
}

interface Hopes {
  open: number
  failures: string[]
}

const hopesByAttempt = new WeakMap<object, Hopes>()

function currentHopes(): Hopes {
  const { attempt } = currentKernel().recorder
  if (!hopesByAttempt.has(attempt)) hopesByAttempt.set(attempt, { open: 0, failures: [] })
  return hopesByAttempt.get(attempt) as Hopes
}

/** A soft check: a failure is noted on the test, which goes on. Resolves to whether the steps passed. */
export function hopeThat(block: () => unknown): Promise<boolean> {
  const { output, store, recorder } = currentKernel()
  const hopes = currentHopes()
  checkBlock('hopeThat', block)
  hopes.open++
  return recorder.scope('hopeThat', () =>
    attempt('hopeThat', block, {}, error => {
      const text = maskSecrets(error.message)
      hopes.failures.push(text)
      store.currentTest?.addNote('conditionalError', text)
      output.debug(`Unsuccessful assertion > ${text}`)
    }).finally(() => hopes.open--),
  )
}

/** Fails the test if any `hopeThat` before it has failed, and lists them all. */
hopeThat.noErrors = (): Promise<void> => {
  const hopes = currentHopes()
  const check = (): void => {
    const failures = hopes.failures.splice(0)
    if (failures.length > 0)
      throw new AssertionFailure(`expected soft assertions '[${failures.join(', ')}]' to be empty`)
  }
  // Soft checks that were not awaited are still in the queue, and this one must wait behind them.
  if (hopes.open > 0) return currentKernel().recorder.scope('hopeThat.noErrors', check)
  check()
  return Promise.resolve()
}
