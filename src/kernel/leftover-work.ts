import { formatMs } from '../base/duration.js'
import { grace } from '../base/grace.js'
import { owningKernel, waitForEmptyLoop } from './guards.js'
import { definePlugin } from './plugin.js'

/** How long work that nobody awaited, such as a reporter's upload, may keep a process or a thread alive after a run. */
const LEFTOVER_MS = grace('linger', 3000)

let isUsedUp = false

/** The time that is left for such work, as the process is about to end. */
export function leftoverMs(): number {
  return isUsedUp ? 0 : LEFTOVER_MS
}

/**
 * Code that the last tests left running may still throw or issue a step. So a kernel whose process or thread ends with
 * it waits for that code, once helpers and plugins have closed what they hold, while errors can still be reported.
 */
export const leftoverWork = definePlugin({
  name: 'leftoverWork',
  setup(kernel) {
    const state = { ranTests: false }
    kernel.events.on('suite.before', suite => {
      state.ranTests ||= kernel.store.currentSuite === suite
    })
    return state
  },
  async dispose({ ranTests }, kernel) {
    const { opts, runner, output } = kernel
    if (!ranTests || kernel !== owningKernel() || opts.watch || runner.result.cancelled) return
    isUsedUp = !(await waitForEmptyLoop(LEFTOVER_MS))
    if (!isUsedUp) return
    output.warn(
      `A timer, a connection or a server was still open ${formatMs(LEFTOVER_MS)} after the teardown. ` +
        'What it does from now on is not checked. Await it in its test, or close it.',
    )
  },
})
