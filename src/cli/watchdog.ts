// A loop that never awaits keeps every timer and signal handler from running. So a thread watches the event loop, and
// when that is blocked, it interrupts the running code through the inspector to ask whether its time is up.

import { closeSync } from 'node:fs'
import { Worker } from 'node:worker_threads'
import { realClock } from '../base/clock.js'
import { formatMs } from '../base/duration.js'
import { orUndefined, RunthroughError } from '../base/errors.js'
import { grace } from '../base/grace.js'
import { owningKernel } from '../kernel/guards.js'
import type { Kernel } from '../kernel/kernel.js'

/** A terminal sends Ctrl-C to npm too, which passes it on. A signal that follows another this soon is the same one. */
export const REPEAT_MS = 200

const HEARTBEAT_MS = 100
/** Code that blocks for a while and then ends costs only its own test, so it gets this long past its timeout. */
const GRACE_MS = grace('watchdog', 5000)
/** How long the reports and the exit may block once the process has to end. */
const SHUTDOWN_MS = 10_000
const KEY = 'runthrough.blocked'

/** What the thread is given. */
export interface WatchdogSetup {
  /** Counts the turns of the event loop. */
  heartbeats: Int32Array
  /** For how many milliseconds a call that cannot be interrupted may block. 0 is no limit. */
  maxBlockMs: Int32Array
  /** The registered symbol under which `globalThis` has the function to call. */
  key: string
  signals: readonly NodeJS.Signals[]
  heartbeatMs: number
  repeatMs: number
}

/** Calls `end` from inside code that blocks past its deadline, or past one of `signals`. Returns a function that stops it. */
export function startWatchdog(signals: readonly NodeJS.Signals[], end: (error: Error) => never): () => void {
  const sharedInt = (): Int32Array => new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT))
  const setup = {
    heartbeats: sharedInt(),
    maxBlockMs: sharedInt(),
    key: KEY,
    signals,
    heartbeatMs: HEARTBEAT_MS,
    repeatMs: REPEAT_MS,
  }
  const heartbeat = (): void => {
    Atomics.store(setup.maxBlockMs, 0, stallTimeoutOf(owningKernel()))
    Atomics.add(setup.heartbeats, 0, 1)
  }
  const onBlocked = (ms: number, signal: string | null): void => {
    // Code that is stopped at a breakpoint is not stuck.
    if (process.getBuiltinModule('node:inspector').url()) return
    const what = signal ? `The run was stopped by ${signal}.` : missedDeadline(owningKernel(), ms)
    if (!what) return
    Atomics.store(setup.maxBlockMs, 0, SHUTDOWN_MS)
    // Node would add that it waits for a debugger, by which it means the thread.
    process.on('exit', () => closeSync(2))
    const error = new RunthroughError(`${what} It was stuck in synchronous code, so the process had to end.`, {
      code: signal ? 'CANCELLED' : 'TIMEOUT',
      hint: 'Look for a loop that never ends or never awaits. With --workers, the other tests still run.',
    })
    end(error)
  }

  // Only receiving signals needs Node's internals, so the thread also runs without them.
  const thread = startThread(setup, ['--expose-internals']) ?? startThread(setup, [])
  // Node's permission model forbids threads. The run goes on unwatched.
  if (!thread) return () => {}
  thread.on('error', error => owningKernel()?.output.debug(`Endless loops will not be noticed: ${error}`)).unref()
  const timer = realClock.setInterval(heartbeat, HEARTBEAT_MS).unref()
  Reflect.set(globalThis, Symbol.for(KEY), onBlocked)
  return () => {
    realClock.clearInterval(timer)
    Reflect.deleteProperty(globalThis, Symbol.for(KEY))
    void thread.terminate()
  }
}

/** Returns `undefined` if Node refuses the thread or one of its flags. */
function startThread(workerData: WatchdogSetup, flags: string[]): Worker | undefined {
  // With an empty environment, it loads nothing that NODE_OPTIONS names.
  const options = { workerData, env: {}, execArgv: [...flags, '--no-warnings'], stdout: true, stderr: true }
  return orUndefined(() => new Worker(new URL('./watchdog-thread.js', import.meta.url), options))
}

/** The kernel's `stallTimeout` in milliseconds, or 0 while there is none. */
function stallTimeoutOf(kernel: Kernel | undefined): number {
  // The kernel reports that the value is invalid.
  return orUndefined(() => (kernel?.store.timeouts && !kernel.store.onPause ? kernel.runner.stallLimit.ms : 0)) ?? 0
}

/** Which deadline has passed, if any, for code that has blocked for `ms`. */
function missedDeadline(kernel: Kernel | undefined, ms: number): string | undefined {
  const { limit, phase } = kernel?.recorder.current ?? {}
  if (limit && Math.min(-limit.remaining(), ms) > GRACE_MS) return limit.error().message
  const stall = stallTimeoutOf(kernel)
  return stall > 0 && ms > stall + GRACE_MS ? `${phase?.label ?? 'The run'} stalled for ${formatMs(stall)}.` : undefined
}
