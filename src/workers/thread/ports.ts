import { createHook, executionAsyncResource } from 'node:async_hooks'
import { MessagePort, parentPort } from 'node:worker_threads'
import { THREAD_MESSAGE, type ThreadMessage } from '../protocol.js'

export function sendToHost(message: ThreadMessage): void {
  parentPort?.postMessage({ [THREAD_MESSAGE]: message })
}

/**
 * piscina's ports keep the event loop alive, so a test that waits for nothing would fail only at `stallTimeout`.
 * piscina does not expose its task port, but the port is the current async resource while it delivers a task.
 *
 * Call this before the first task arrives, and call the returned function during that task to unref the ports.
 */
export function trackPorts(): () => void {
  const ports = new Set([parentPort])
  const hook = createHook({
    before() {
      const resource = executionAsyncResource()
      if (resource instanceof MessagePort) ports.add(resource)
    },
  }).enable()
  return () => {
    hook.disable()
    for (const port of ports) port?.unref()
  }
}
