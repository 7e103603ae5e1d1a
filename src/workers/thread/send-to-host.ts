import { parentPort } from 'node:worker_threads'
import { THREAD_MESSAGE, type ThreadMessage } from '../protocol.js'

export function sendToHost(message: ThreadMessage): void {
  parentPort?.postMessage({ [THREAD_MESSAGE]: message })
}
