import { realClock } from '../../base/clock.js'
import type { Limit } from '../../base/duration.js'
import type { Kernel } from '../../kernel/kernel.js'
import { Phases } from '../../runner/phases.js'
import { HEARTBEAT } from '../protocol.js'

const DEFAULT_STALL_MS = 300_000

/**
 * A thread that is stuck in synchronous code cannot enforce its own timeouts. So each heartbeat writes to shared memory
 * how long the host should wait for the next one.
 */
export function startHeartbeat(kernel: Kernel, cells: Int32Array): void {
  const { events, store, runner } = kernel
  const phases = new Phases(kernel)
  phases.close()
  let allowed = 0
  let deadline = 0

  const beat = (): void => {
    const now = realClock.now()
    // The thread is responsive, so a phase that is past its deadline is a retry with a new timeout.
    if (now > deadline) deadline = now + allowed
    const stall = (kernel.state === 'ready' ? runner.stallLimit.ms : DEFAULT_STALL_MS) || HEARTBEAT.forever
    const byTimeout = allowed > 0 && deadline - now < stall
    const maxSilence = !store.timeouts || store.onPause ? HEARTBEAT.forever : byTimeout ? deadline - now : stall
    Atomics.store(cells, HEARTBEAT.maxSilence, maxSilence)
    Atomics.store(cells, HEARTBEAT.limit, byTimeout ? allowed : stall)
    Atomics.add(cells, HEARTBEAT.beats, 1)
  }
  const allow = (limit?: Limit): void => {
    allowed = limit?.ms ?? 0
    deadline = 0
    beat()
  }

  events.on('hook.start', ({ suite, test }) => allow(phases.limitOf(suite, test)))
  events.on('test.start', test => allow(phases.limitOf(test.parent, test)))
  for (const name of ['hook.finished', 'test.passed', 'test.failed', 'test.finish']) events.on(name, () => allow())
  realClock.setInterval(beat, HEARTBEAT.everyMs).unref()
  beat()
}
