// The thread that watchdog.ts starts. It imports nothing of the package, so that it costs a run next to nothing.
import { writeSync } from 'node:fs'
import { createRequire } from 'node:module'
import { constants } from 'node:os'
import { workerData } from 'node:worker_threads'
import type { WatchdogSetup } from './watchdog.js'

const { heartbeats, maxBlockMs, key, signals, heartbeatMs, repeatMs } = workerData as WatchdogSetup
const PROBE_INTERVAL_MS = 1000
/** How long blocking code may take to end by itself after a signal, so that the run can stop in good order. */
const SIGNAL_GRACE_MS = 2000
/** The same for a call that cannot be interrupted. It covers the clean-up of a cancelled run. */
const KILL_GRACE_MS = 15_000

// Ticks are counted and not time, so that a process that was suspended, or a machine that slept, does not count as blocked.
let now = 0
let lastHeartbeat = { count: -1, at: 0 }
let signalled: { name: string; at: number; time: number } | undefined
let probedAt: number | undefined
/** Whether the code that blocks is JavaScript: a probe has reached it, and the event loop still has not turned. */
let isInterruptible = false

setInterval(() => {
  now += heartbeatMs
  const count = Atomics.load(heartbeats, 0)
  if (count !== lastHeartbeat.count) {
    lastHeartbeat = { count, at: now }
    isInterruptible = false
  }
  const blockedMs = now - lastHeartbeat.at
  const signalMs = signalled ? Math.min(now - signalled.at, blockedMs) : 0
  if (probedAt === undefined) {
    if (blockedMs > 0 && blockedMs % PROBE_INTERVAL_MS === 0) probe(blockedMs, signalMs >= SIGNAL_GRACE_MS)
  } else if (signalMs > KILL_GRACE_MS) kill(`and did not hear ${signalled?.name}`)
  else if (now - probedAt > (Atomics.load(maxBlockMs, 0) || Number.POSITIVE_INFINITY) + SIGNAL_GRACE_MS)
    kill('for longer than stallTimeout')
}, heartbeatMs)

function probe(blockedMs: number, isStopped: boolean): void {
  const { count } = lastHeartbeat
  const inspector = new (process.getBuiltinModule('node:inspector').Session)()
  // A blocking call, such as execSync, receives a probe only once it has returned. So the first probe calls nothing.
  const call = `globalThis[Symbol.for('${key}')]?.(${blockedMs}, ${JSON.stringify(isStopped ? signalled?.name : null)})`
  probedAt = now
  inspector.connectToMainThread()
  inspector.post('Runtime.evaluate', { expression: isInterruptible ? call : '0' }, () => {
    isInterruptible = lastHeartbeat.count === count && now - (probedAt ?? 0) < PROBE_INTERVAL_MS
    probedAt = undefined
    setImmediate(() => inspector.disconnect())
  })
}

function kill(why: string): void {
  try {
    writeSync(2, `\nThe process was stuck in a call that cannot be interrupted, such as execSync, ${why}.\n`)
  } finally {
    process.kill(process.pid, 'SIGKILL')
  }
}

function onSignal(name: string): void {
  signalled ??= { name, at: now, time: performance.now() }
  if (performance.now() - signalled.time < repeatMs) return
  // A second signal ends the process at once. A main thread that can do so itself has done it by then.
  setTimeout(() => kill(`and did not hear ${name}`), SIGNAL_GRACE_MS + 2 * PROBE_INTERVAL_MS)
}

// Node has no public way for a thread to receive signals, though libuv can deliver them to any. If this internal
// binding is missing, a blocked process ignores signals until its deadline, and all else works.
try {
  const { Signal } = createRequire(import.meta.url)('internal/test/binding').internalBinding('signal_wrap')
  for (const name of signals)
    Object.assign(new Signal(), { onsignal: () => onSignal(name) }).start(constants.signals[name])
} catch {}
