import { parentPort } from 'node:worker_threads'
import { NOTICE, type Notice } from '../protocol.js'

export function notify(notice: Notice): void {
  parentPort?.postMessage({ [NOTICE]: notice })
}
