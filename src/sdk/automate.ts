import { RunthroughError } from '../base/errors.js'
import type { Kernel } from '../kernel/kernel.js'
import { currentScope } from '../recorder/context.js'
import { Phases } from '../runner/phases.js'

const automations = new WeakSet<object>()

/** Whether the calling code is a part of this kernel's running automation. */
export function isAutomating(kernel: Kernel): boolean {
  const scope = currentScope()
  return scope?.state === 'open' && scope.recorder.kernel === kernel && automations.has(scope.recorder)
}

/** Runs `fn` and its steps outside any test, queued with the kernel's runs. */
export function automate<T>(kernel: Kernel, fn: () => T | PromiseLike<T>, signals: AbortSignal[]): Promise<T> {
  let phases: Phases | undefined
  let cancelled: Error | undefined
  let cancel!: () => void
  return new Promise<T>((resolve, reject) => {
    cancel = () => {
      const cause: unknown = signals.find(signal => signal.aborted)?.reason
      cancelled ??= new RunthroughError('The automation was cancelled.', { code: 'CANCELLED', cause })
      if (phases) phases.recorder.phase?.abort(cancelled)
      else reject(cancelled)
    }
    const job = async (): Promise<T> => {
      await kernel.container.loadIncludes()
      await kernel.recorder.idle()
      if (cancelled) throw cancelled
      let value!: T
      phases = new Phases(kernel)
      automations.add(phases.recorder)
      const error = await phases.run('The automation', async () => {
        value = await fn()
      })
      phases.close()
      if (error) throw error
      return value
    }
    kernel.enqueue('automate', job).then(resolve, reject)
    if (kernel.state !== 'closed' && signals.some(signal => signal.aborted)) cancel()
    for (const signal of signals) signal.addEventListener('abort', cancel)
  }).finally(() => {
    for (const signal of signals) signal.removeEventListener('abort', cancel)
  })
}
