// A thread of a pool's process. It ends that process when the host has gone, even if the main thread is stuck.
import { Socket } from 'node:net'
import { parentPort } from 'node:worker_threads'
import { realClock } from '../../base/clock.js'
import { type ChildChange, Children, killGroup } from '../children.js'
import { LIFELINE_FD } from './protocol.js'

/** How long the main thread gets to notice, and then to tear the project down in good order. */
const NOTICE_MS = 1500
const TEARDOWN_MS = 5000

const children = new Children()
let isTearingDown = false
parentPort?.on('message', (message: ChildChange | 'teardown') => {
  if (message === 'teardown') isTearingDown = true
  else children.apply(message)
})

async function end(): Promise<void> {
  await realClock.delay(NOTICE_MS)
  if (isTearingDown) await realClock.delay(TEARDOWN_MS)
  await children.end()
  killGroup(process.pid)
}

new Socket({ fd: LIFELINE_FD })
  .on('error', () => {})
  .on('close', end)
  .resume()
