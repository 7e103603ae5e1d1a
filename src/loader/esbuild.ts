import { once } from 'node:events'
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads'
import type { TransformOptions } from 'esbuild'
import { RunthroughError } from '../base/errors.js'
import type { Reply, Request } from './esbuild-thread.js'

const PATIENCE_MS = 120_000

// esbuild's own transformSync shares its service with a host that also uses esbuild, and cannot stop it cleanly.
let thread: { worker: Worker; port: MessagePort; flag: Int32Array } | undefined

export function transformSync(text: string, options: TransformOptions): Reply {
  if (!thread) {
    const { port1, port2 } = new MessageChannel()
    const flag = new Int32Array(new SharedArrayBuffer(4))
    const worker = new Worker(new URL('./esbuild-thread.js', import.meta.url), {
      workerData: { port: port2, flag },
      transferList: [port2],
      execArgv: [],
      env: { ...process.env, NODE_OPTIONS: '' },
    })
    // A thread that dies is reported below, as an answer that never came.
    worker.on('error', () => {}).unref()
    thread = { worker, port: port1, flag }
  }
  const { worker, port, flag } = thread
  Atomics.store(flag, 0, 0)
  port.postMessage({ text, options } satisfies Request)
  Atomics.wait(flag, 0, 0, PATIENCE_MS)
  const reply = receiveMessageOnPort(port)?.message as Reply | undefined
  if (reply) return reply
  thread = undefined
  void worker.terminate()
  throw new RunthroughError(`esbuild did not answer while compiling ${options.sourcefile}.`, {
    code: 'COMPILER',
    hint: 'Reinstall the dependencies on this machine: esbuild has a binary for each platform.',
  })
}

export async function stopEsbuild(): Promise<void> {
  if (!thread) return
  const { worker, port } = thread
  thread = undefined
  worker.ref()
  port.postMessage('stop' satisfies Request)
  await once(worker, 'exit')
  port.close()
}
