import { isMainThread } from 'node:worker_threads'
import { captureStack, currentKernel, innermostUserFrame, type Kernel, Test } from '../../kernel/public.js'
import type { PauseRequest } from './session/hold.js'
import { sessionsOf } from './session/session.js'

/**
 * Holds the test at this point and opens a prompt, where steps can be tried. The fields of `passed` become variables
 * there. Under `stream()` it yields a `paused` event. With neither that nor a terminal, it says so and the test goes on.
 */
export function pause(passed: object = {}): Promise<void> {
  const kernel = currentKernel()
  const location = innermostUserFrame(captureStack(pause, 3).stack)
  // A step file's `After(pause)` passes the test.
  const variables = passed instanceof Test ? {} : (passed ?? {})
  return queuePause(kernel, { reason: 'pause', location, variables })
}

/** Pauses when the steps queued so far have run: in the session of a stream that is being read, or else in the terminal. */
export function queuePause(kernel: Kernel, request: PauseRequest): Promise<void> {
  const { recorder, store, output, runner } = kernel
  return recorder.add('pause', async () => {
    if (store.dryRun || recorder.settings.typed || runner.current?.signal.aborted) return
    const sessions = [...sessionsOf(kernel)]
    if (request.reason === 'pause' && sessions.some(session => session.debugger?.repeatsPause())) return
    const listening = sessions.find(session => session.takesPauses)
    if (await (await listening?.attach())?.pause(request)) return
    if (hasTerminal()) return (await import('./terminal/repl.js')).pauseInTerminal(kernel, request)
    output.print(output.colors.yellow(' pause() needs a terminal, and there is none. Going on.'))
  })
}

export function hasTerminal(): boolean {
  return isMainThread && Boolean(process.stdout.isTTY && process.stdin.isTTY)
}
