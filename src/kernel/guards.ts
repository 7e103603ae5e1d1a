import { isMainThread } from 'node:worker_threads'
import { ambient } from '../base/ambient.js'
import { realClock } from '../base/clock.js'
import { RunthroughError, toError } from '../base/errors.js'
import { patch, sharedLease } from '../base/lease.js'
import { userFrames } from '../base/stack.js'
import { evaluatingModules } from '../loader/context.js'
import { currentScope } from '../recorder/context.js'
import type { Scope } from '../recorder/scope.js'
import { whereStuck } from '../runner/phases.js'
import type { Run } from '../runner/run.js'
import { scopedKernel } from './context.js'
import type { Kernel } from './kernel.js'
import { shareUncaught } from './uncaught.js'

const live = new Set<Kernel>()
const abandoned = new WeakSet<Run>()
let onIdle: (() => void) | undefined

/** Keeps uncaught errors, `process.exit` and an empty event loop from ending a run unnoticed. Returns the undo. */
export function guardProcess(kernel: Kernel): () => void {
  live.add(kernel)
  const release = holdListeners()
  return () => {
    live.delete(kernel)
    release()
  }
}

/** The newest kernel that has the process, or the thread, to itself. There is no host to which an error could belong. */
export function owningKernel(): Kernel | undefined {
  return [...live].findLast(({ opts, store }) => opts.commandLine || store.workerMode)
}

/** Writes the reports of the kernel's run, if one is going on, as the process is about to end. */
export function abandonRun(kernel: Kernel, error: Error | undefined): boolean {
  const run = kernel.runner.current
  // The host of a worker is notified of its exit, and writes the reports.
  if (!run || kernel.store.workerMode) return false
  if (abandoned.has(run)) return true
  abandoned.add(run)
  kernel.inScope(() => run.abandon(error))
  return true
}

const ownerOf = (thrown: unknown): Kernel | undefined =>
  scopedKernel() ?? owningKernel() ?? kernelByStack(toError(thrown))

const holdListeners = sharedLease(() => {
  /** In a thread, a Node that is built as a shared library reports each exception twice in a row. */
  const justSeen = new Set<unknown>()
  const onException = (error: unknown): void => {
    if (justSeen.delete(error)) return
    if (!isMainThread) {
      justSeen.add(error)
      realClock.nextTick(() => justSeen.delete(error))
    }
    onUncaught(error, 'uncaughtException')
  }
  const onRejection = (error: unknown): void => onUncaught(error, 'unhandledRejection')
  const onUncaught = (thrown: unknown, event: 'uncaughtException' | 'unhandledRejection'): void => {
    const kernel = ownerOf(thrown)
    if (kernel) return attributeError(kernel, currentScope(), toError(thrown))
    if (process.listenerCount(event) > 1) return
    // The host's own error: remove these listeners, and let Node do what it would have done.
    process.off('uncaughtException', onException).off('unhandledRejection', onRejection)
    if (event === 'unhandledRejection') void Promise.reject(thrown)
    else realClock.nextTick(() => rethrow(thrown))
    realClock.setImmediate(() => live.size > 0 && listen())
  }
  const listen = (): unknown => process.on('uncaughtException', onException).on('unhandledRejection', onRejection)
  const restoreEmit = shareUncaught({ uncaughtException: onException, unhandledRejection: onRejection }, ownerOf)
  listen()
  process.on('beforeExit', onEmptyLoop)
  const restoreExit = patch(process, 'exit', original => code => guardExit(code, original.bind(process)) as never)
  return () => {
    process.off('uncaughtException', onException).off('unhandledRejection', onRejection).off('beforeExit', onEmptyLoop)
    restoreExit()
    restoreEmit()
  }
})

type ExitCode = Parameters<typeof process.exit>[0]

/** A test, or a file that is loading, may not end the process. The rest of a project's code may, but not with 0 unless its tests have passed. */
function guardExit(code: ExitCode, exit: (code: ExitCode) => never): void {
  const kernel = scopedKernel()
  const scope = currentScope()
  const wanted = code ?? process.exitCode
  if (!kernel) exit(wanted)
  const { current, result } = kernel.runner
  const isOver = current ? current.finishing : kernel.closing
  if (isOver && kernel === owningKernel()) {
    // Projects force their end this way. The process will end anyway, once the reports and the clean-up are done.
    if (Number(code) && kernel.store.workerMode) kernel.reportError(exitError(code, 'in the tear-down'))
    else if (Number(code)) process.exitCode = Number(code)
    if (!current) kernel.recorder.current?.phase?.endWith(undefined)
    return
  }
  const error = isOver ? undefined : exitError(code, 'during a test')
  if (error && scope?.recorder.guardsExit) {
    attributeError(kernel, scope, error)
    scope.recorder.known.add(error)
    throw error
  }
  refuseWhileLoading(kernel, code)
  abandonRun(kernel, error)
  const isGreen = !result.hasFailed && result.tests.length > 0
  exit(isGreen || kernel.opts.commandLine ? wanted : Number(wanted) || 1)
}

/** The error becomes the load error of whatever is loading. A module fails with it even if it catches it. */
function refuseWhileLoading({ state, runner, recorder }: Kernel, code: ExitCode): void {
  const modules = evaluatingModules().filter(({ evaluating }) => evaluating)
  const isSelecting = !runner.current && recorder.current?.guardsExit
  if (modules.length === 0 && state !== 'starting' && !isSelecting) return
  const error = new RunthroughError(`process.exit(${code ?? ''}) was called while the project was loading.`, {
    code: 'PROCESS_EXIT',
    hint: 'Throw an error that says what is wrong. The process may be that of a program which runs other projects too.',
  })
  for (const module of modules) module.failure ??= error
  throw error
}

function exitError(code: ExitCode, when: string): Error {
  return new RunthroughError(`process.exit(${code ?? ''}) was called ${when}.`, {
    code: 'PROCESS_EXIT',
    hint: 'Throw an error to fail the test. Ending the process would lose the results.',
  })
}

/** Node 20 has left a microtask's scope when it reports its error. One from a test file is still not the host's. */
function kernelByStack({ stack }: Error): Kernel | undefined {
  const files = userFrames(String(stack)).map(({ file }) => file)
  return [...live].find(({ runner }) => runner.current && files.some(file => runner.collector.has(file)))
}

function rethrow(thrown: unknown): never {
  throw thrown
}

/** Attributes an uncaught error to the test that caused it. */
function attributeError(kernel: Kernel, scope: Scope | undefined, error: Error): void {
  const origin = scope?.originOf(error)
  if (origin?.state === 'open') return origin.abort(error)
  if (origin ? origin.error : scope?.recorder.known.has(error)) return
  if (scope?.settings.onStrayError?.(error)) return
  const own = scope?.recorder
  const { current } = kernel.recorder
  // A connection that an earlier attempt opened calls the running attempt's callbacks in the earlier one's context.
  const recorder = own && (own.test ? own.test !== current?.test : !own.closed) ? own : current
  const phase = recorder?.phase
  // With no scope, module or plugin, it most often comes from a browser's event, and so is the running test's own.
  const { modules, plugin } = ambient() ?? {}
  if (!own?.test && (own ?? modules ?? plugin)) recorder?.foreign.push(error)
  const sparesCleanUp = onIdle || (recorder?.test && recorder.isCleaningUp && scope && scope.root !== phase)
  if (phase?.state === 'open' && !sparesCleanUp) phase.abort(error)
  else kernel.recorder.reportStray(recorder, error)
}

/** Resolves to true when the event loop has nothing left to do, or to false after `ms`. It keeps nothing alive. */
export function waitForEmptyLoop(ms: number): Promise<boolean> {
  return new Promise<boolean>(resolve => {
    const timer = realClock.setTimeout(resolve, ms, false).unref()
    onIdle = () => {
      realClock.clearTimeout(timer)
      realClock.setImmediate(resolve, true)
    }
  }).finally(() => {
    onIdle = undefined
  })
}

function onEmptyLoop(): void {
  if (onIdle) return onIdle()
  for (const kernel of live) {
    const recorder = kernel.recorder.current
    const hint = 'Look for a promise that is never resolved, or a `done` callback that is never called.'
    const what = `${recorder?.phase?.label ?? 'The run'} waits for something that can no longer happen`
    const error = new RunthroughError(`${what}: the event loop is empty${recorder ? whereStuck(recorder) : ''}.`, {
      code: 'STALLED',
      hint,
    })
    if (recorder?.phase?.state === 'open') {
      recorder.phase.abort(error)
      // Node goes on only if the loop has something to do.
      realClock.setImmediate(() => {})
    } else if (abandonRun(kernel, error)) process.exitCode = 1
  }
}
