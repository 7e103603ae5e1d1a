// The thread that watchdog.ts starts. It imports nothing of the package, so that it costs a run next to nothing.
import { writeSync } from 'node:fs'
import { createRequire } from 'node:module'
import { constants } from 'node:os'
import { workerData } from 'node:worker_threads'
import type { WatchdogSetup } from './watchdog.js'

const { beats, patience, key, signals, beatMs, repeatMs } = workerData as WatchdogSetup
const ASK_EVERY_MS = 1000
/** How long blocking code may take to end by itself after a signal, so that the run can stop in good order. */
const SIGNAL_GRACE_MS = 2000
/** The same for a call that cannot be interrupted. It covers the clean-up of a cancelled run. */
const KILL_GRACE_MS = 15_000

// Ticks are counted and not time, so that a process that was suspended, or a machine that slept, blames nobody.
let now = 0
let lastBeat = { count: -1, at: 0 }
let signalled: { name: string; at: number; time: number } | undefined
let askedAt: number | undefined
/** Whether the code that blocks is JavaScript: a question has reached it, and the event loop still has not turned. */
let answered = false

setInterval(() => {
  now += beatMs
  const count = Atomics.load(beats, 0)
  if (count !== lastBeat.count) {
    lastBeat = { count, at: now }
    answered = false
  }
  const blockedMs = now - lastBeat.at
  const signalMs = signalled ? Math.min(now - signalled.at, blockedMs) : 0
  if (askedAt === undefined) {
    if (blockedMs > 0 && blockedMs % ASK_EVERY_MS === 0) ask(blockedMs, signalMs >= SIGNAL_GRACE_MS)
  } else if (signalMs > KILL_GRACE_MS) kill(`and did not hear ${signalled?.name}`)
  else if (now - askedAt > (Atomics.load(patience, 0) || Number.POSITIVE_INFINITY) + SIGNAL_GRACE_MS)
    kill('for longer than stallTimeout')
}, beatMs)

function ask(blockedMs: number, isStopped: boolean): void {
  const { count } = lastBeat
  const session = new (process.getBuiltinModule('node:inspector').Session)()
  // A blocking call, such as execSync, gets the question only once it has returned. So the first one only probes.
  const call = `globalThis[Symbol.for('${key}')]?.(${blockedMs}, ${JSON.stringify(isStopped ? signalled?.name : null)})`
  askedAt = now
  session.connectToMainThread()
  session.post('Runtime.evaluate', { expression: answered ? call : '0' }, () => {
    answered = lastBeat.count === count && now - (askedAt ?? 0) < ASK_EVERY_MS
    askedAt = undefined
    setImmediate(() => session.disconnect())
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
  setTimeout(() => kill(`and did not hear ${name}`), SIGNAL_GRACE_MS + 2 * ASK_EVERY_MS)
}

/** Node offers signals to the main thread alone, though libuv has them for any. Without this, deadlines still hold. */
try {
  const { Signal } = createRequire(import.meta.url)('internal/test/binding').internalBinding('signal_wrap')
  for (const name of signals)
    Object.assign(new Signal(), { onsignal: () => onSignal(name) }).start(constants.signals[name])
} catch {}
