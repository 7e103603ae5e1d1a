// Runs esbuild for a thread that blocks until the answer is there.
import type { ChildProcess } from 'node:child_process'
import { subscribe } from 'node:diagnostics_channel'
import { createRequire } from 'node:module'
import { type MessagePort, workerData } from 'node:worker_threads'
import type { Message, TransformOptions } from 'esbuild'

export type Request = { text: string; options: TransformOptions } | 'stop'
export type Reply = { code: string; map: string; errors?: undefined } | { errors: Pick<Message, 'text' | 'location'>[] }

// The build copies it there.
const { stop, transform } = createRequire(import.meta.url)('./esbuild/lib/main.js') as typeof import('esbuild')
const { port, flag } = workerData as { port: MessagePort; flag: Int32Array }

let service: ChildProcess | undefined
subscribe('child_process', message => {
  service = (message as { process: ChildProcess }).process
})

port.on('message', async (request: Request) => {
  if (request === 'stop') {
    // The thread stays until the process has been waited for, or a zombie would be left for each kernel.
    service?.ref()
    await stop()
    port.close()
    return
  }
  const reply: Reply = await transform(request.text, request.options).then(
    ({ code, map }) => ({ code, map }),
    (error: Error & { errors?: Message[] }) => {
      if (!error.errors) throw error
      return { errors: error.errors.map(({ text, location }) => ({ text, location })) }
    },
  )
  port.postMessage(reply)
  Atomics.store(flag, 0, 1)
  Atomics.notify(flag, 0)
})
